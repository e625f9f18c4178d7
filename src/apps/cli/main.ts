/** What the command's bundle gives to whichever file in `start/` loads it. */
import { processIo } from './process-io.ts';
import { runCli } from './program.ts';

export function main(): void {
  void runCli(process.argv.slice(2), processIo()).then((status) => {
    process.exitCode = status;
    // These have nothing left under way, and need not wait for Node to take its heap apart.
    if (/^(?:check|why)$/.test(process.argv[2] ?? '') && process.platform !== 'win32') process.exit();
  });
}
