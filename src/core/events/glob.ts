/** Globs as Pipelines-as-Code has them: the whole text must match, and `*` crosses `/`. */
import { LIMITS } from '../text/limits.ts';

type Part =
  | { readonly kind: 'any' }
  | { readonly kind: 'one'; readonly accepts: (character: string) => boolean; readonly sample: string }
  | { readonly kind: 'choice'; readonly options: readonly (readonly Part[])[] };

export interface Glob {
  matches(text: string): boolean;
  /** A text that it matches, with `filler` for each `*`. */
  sample(filler: string): string;
}

class BadGlob extends Error {}

/** Brackets hold one range or a list of characters, after an optional `!`. */
function bracketPart(inside: readonly string[]): Part {
  const isNegated = inside[0] === '!';
  const listed = inside.slice(Number(isNegated));
  const [low = '', dash, high = ''] = listed;
  if (listed.length === 0) throw new BadGlob('its brackets are empty');
  if (dash === '-' && listed.length !== 3) throw new BadGlob('brackets take one range, such as [a-z], or a list');
  if (dash === '-' && high < low) throw new BadGlob('its range runs backwards');
  const isListed = (character: string): boolean =>
    dash === '-' ? low <= character && character <= high : listed.includes(character);
  const accepts = (character: string): boolean => isListed(character) !== isNegated;
  return { kind: 'one', accepts, sample: [low, 'x', '0', '_'].find(accepts) ?? low };
}

/** Takes characters from the end of `rest`, which is reversed, until the glob or one option of a choice ends. */
function takeParts(rest: string[], depth: number): Part[] {
  if (depth > LIMITS.nesting) throw new BadGlob('its braces are nested too deeply');
  const parts: Part[] = [];
  while (rest.length > 0 && !(depth > 0 && /[,}]/.test(rest.at(-1) ?? ''))) {
    const character = rest.pop();
    if (character === '*') parts.push({ kind: 'any' });
    else if (character === '?') parts.push({ kind: 'one', accepts: () => true, sample: 'x' });
    else if (character === '[') {
      const end = rest.lastIndexOf(']');
      if (end === -1) throw new BadGlob('a "[" is not closed');
      parts.push(bracketPart(rest.splice(end).slice(1).reverse()));
    } else if (character === '{') {
      const options = [takeParts(rest, depth + 1)];
      while (rest.pop() === ',') options.push(takeParts(rest, depth + 1));
      parts.push({ kind: 'choice', options });
    } else {
      const sample = character === '\\' ? rest.pop() : character;
      if (sample !== undefined) parts.push({ kind: 'one', accepts: (other) => other === sample, sample });
    }
  }
  return parts;
}

/** Follows all positions in the text at once, so that no glob takes long. */
function positionsAfter(parts: readonly Part[], text: readonly string[], starts: readonly number[]): readonly number[] {
  let positions = starts;
  for (const part of parts) {
    if (positions.length === 0) break;
    const before = positions;
    const first = Math.min(...before);
    if (part.kind === 'any') positions = Array.from({ length: text.length - first + 1 }, (_, at) => first + at);
    else if (part.kind === 'one')
      positions = before.filter((at) => at < text.length && part.accepts(text[at] ?? '')).map((at) => at + 1);
    else positions = [...new Set(part.options.flatMap((option) => positionsAfter(option, text, before)))];
  }
  return positions;
}

function sampleOf(parts: readonly Part[], filler: string): string {
  const texts = parts.map((part, at) => {
    if (part.kind === 'any') return parts[at - 1]?.kind === 'any' ? '' : filler;
    return part.kind === 'one' ? part.sample : sampleOf(part.options[0] ?? [], filler);
  });
  return texts.join('');
}

/** Gives the reason where the pattern is no glob. */
export function parseGlob(pattern: string): Glob | string {
  if (pattern.length > LIMITS.eventExpression) return `it is longer than ${LIMITS.eventExpression} characters`;
  try {
    const parts = takeParts(Array.from(pattern).reverse(), 0);
    const [start = ''] = pattern.split(/[*?[{\\]/, 1);
    return {
      matches(text) {
        if (!text.startsWith(start)) return false;
        const characters = Array.from(text);
        return positionsAfter(parts, characters, [0]).includes(characters.length);
      },
      sample: (filler) => sampleOf(parts, filler),
    };
  } catch (error) {
    if (error instanceof BadGlob) return error.message;
    throw error;
  }
}
