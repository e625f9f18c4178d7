const MILLISECONDS: Readonly<Record<string, number>> = {
  ns: 1e-6,
  us: 1e-3,
  µs: 1e-3,
  μs: 1e-3,
  ms: 1,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
};
const TERM = /(\d+(?:\.\d*)?|\.\d+)(ns|us|µs|μs|ms|s|m|h)/gy;
// Go counts nanoseconds in 64 bits.
const MAX_MILLISECONDS = 2 ** 63 / 1e6;

/** A Go duration such as `1h30m`, in milliseconds. */
export function parseDuration(text: string): number | undefined {
  const unsigned = text.replace(/^[-+]/, '');
  if (unsigned === '0') return 0;
  let total = 0;
  let read = 0;
  for (const [term, amount, unit = ''] of unsigned.matchAll(TERM)) {
    total += Number(amount) * (MILLISECONDS[unit] ?? 0);
    read += term.length;
  }
  if (read === 0 || read < unsigned.length || total > MAX_MILLISECONDS) return undefined;
  return text.startsWith('-') ? -total : total;
}

/** As people write a Go duration, such as `1h30m`. */
export function durationText(milliseconds: number): string {
  const parts = {
    h: Math.floor(milliseconds / 3_600_000),
    m: Math.floor(milliseconds / 60_000) % 60,
    s: (milliseconds % 60_000) / 1000,
  };
  return (
    Object.entries(parts)
      .map(([unit, amount]) => (amount === 0 ? '' : amount + unit))
      .join('') || '0s'
  );
}
