import { processIo } from './process-io.ts';
import { runCli } from './program.ts';

void runCli(process.argv.slice(2), processIo()).then((status) => {
  process.exit(status);
});
