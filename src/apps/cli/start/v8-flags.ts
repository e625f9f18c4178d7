import { setFlagsFromString } from 'node:v8';

/** Sets V8 up for a run of under a second. Compiled code is only accepted under the flags that it was made with. */
export function tuneForShortRun(command: string | undefined): void {
  // Commander loads this. It comes first, since Node cannot use its compiled copy once V8's flags have changed.
  require('node:child_process');
  if (!process.versions.v8.startsWith('11.') || command === 'lsp') return;
  // An eager optimiser, a growing young heap, collecting on other threads and compiling each pattern twice cost more than
  // they save.
  setFlagsFromString(
    '--interrupt-budget=4000000 --semi-space-growth-factor=1 --no-parallel-scavenge --no-incremental-marking --no-regexp-tier-up --no-allocation-site-pretenuring',
  );
}
