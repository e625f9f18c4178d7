import type { Interruption } from '../../core/engine/state.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** The first Ctrl-C cancels the run; a second, or any other signal, stops it at once. Returns what stops the listening. */
export function relaySignals(interrupt: (by: Interruption) => void, say: (text: string) => void): () => void {
  let received = 0;
  const listener = (signal: NodeJS.Signals): void => {
    const isGentle = received++ === 0 && signal === 'SIGINT';
    say(isGentle ? 'cancelling: finally tasks will still run; press Ctrl-C again to stop at once' : 'stopping');
    interrupt(isGentle ? 'cancel' : 'halt');
  };
  for (const signal of SIGNALS) process.on(signal, listener);
  return () => {
    for (const signal of SIGNALS) process.off(signal, listener);
  };
}
