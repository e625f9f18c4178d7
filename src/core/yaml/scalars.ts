import type { ScalarNode } from './nodes.ts';

type Resolved = Pick<ScalarNode, 'value' | 'text'>;

function spellings(words: string[], resolved: Resolved): [string, Resolved][] {
  return words.flatMap((word) =>
    [word, word.toUpperCase(), word.charAt(0).toUpperCase() + word.slice(1)].map((form): [string, Resolved] => [
      form,
      resolved,
    ]),
  );
}

const WORDS = new Map([
  ...spellings(['y', 'yes', 'on', 'true'], { value: true, text: 'true' }),
  ...spellings(['n', 'no', 'off', 'false'], { value: false, text: 'false' }),
  ...spellings(['', '~', 'null'], { value: null, text: '' }),
]);

const INTEGER = /^([-+]?)(0[xX][\da-fA-F]+|0[bB][01]+|0[oO]?[0-7]+|0|[1-9]\d*)$/;
const DECIMAL = /^[-+]?(?:\.\d+|\d+(?:\.\d*)?)(?:[eE][-+]?\d+)?$/;
const LAST_DIGIT = 57;
const SMALLEST_INTEGER = -(2n ** 63n);
const LARGEST_INTEGER = 2n ** 64n - 1n;

function resolveNumber(source: string): Resolved | undefined {
  const digits = source.replaceAll('_', '');
  const [, hint, magnitude] = INTEGER.exec(digits) ?? [];
  if (magnitude !== undefined) {
    const integer = BigInt(magnitude.replace(/^0(?=\d)/, '0o')) * (hint === '-' ? -1n : 1n);
    if (integer >= SMALLEST_INTEGER && integer <= LARGEST_INTEGER)
      return { value: Number(integer), text: `${integer}` };
  }
  const value = DECIMAL.test(digits) ? Number(digits) : Number.NaN;
  return Number.isFinite(value) ? { value, text: String(value) } : undefined;
}

/** Reads an unquoted scalar as Kubernetes does: YAML 1.1's booleans, but no dates or base-60 numbers. Nothing for a string. */
export function resolvePlainScalar(source: string): Resolved | undefined {
  const word = source.length <= 5 ? WORDS.get(source) : undefined;
  if (word !== undefined) return word;
  const mayBeNumber = source.charCodeAt(0) <= LAST_DIGIT && source.length <= 400 && /^[\d+.-]/.test(source);
  return mayBeNumber ? resolveNumber(source) : undefined;
}
