import { processIo } from './process-io.ts';
import { runCli } from './program.ts';

void runCli(process.argv.slice(2), processIo()).then((status) => {
  process.exitCode = status;
  // `check` has nothing left under way, and need not wait for Node to take its heap apart.
  if (process.argv[2] === 'check' && process.platform !== 'win32') process.exit();
});
