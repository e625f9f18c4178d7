const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Has `cleanUp` run if Ctrl-C or the like ends the process. Returns what calls that off. */
export function beforeInterruption(cleanUp: () => void): () => void {
  const stopListening = (): void => {
    for (const signal of SIGNALS) process.off(signal, listener);
  };
  const listener = (signal: NodeJS.Signals): void => {
    stopListening();
    cleanUp();
    // Listening has kept the signal from ending the process. A program that uses us as a library may want that.
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.on(signal, listener);
  return stopListening;
}
