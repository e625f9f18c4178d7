import { quote, quotedList } from './wording.ts';

const LONGEST_COMPARED = 100;
const MOST_LISTED = 8;

/** Edits needed to turn one word into the other; swapping two neighbours is one edit. It stops counting at `most`. */
function editDistance(a: string, b: string, most: number): number {
  let beforeLast: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    let least = i;
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const distance = Math.min(
        (last[j] ?? 0) + 1,
        (row[j - 1] ?? 0) + 1,
        (last[j - 1] ?? 0) + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? (beforeLast[j - 2] ?? 0) + 1 : Infinity,
      );
      row.push(distance);
      least = Math.min(least, distance);
    }
    // No later row has a smaller number.
    if (least >= most) return most;
    beforeLast = last;
    last = row;
  }
  return last[b.length] ?? 0;
}

/** Each edit brings in one character at most, so this is a quick lower bound of the distance. */
function countForeign(word: string, other: string): number {
  let count = 0;
  for (let at = 0; at < word.length; at++) if (!other.includes(word.charAt(at))) count++;
  return count;
}

function normalized(word: string): string {
  return word.slice(0, LONGEST_COMPARED).toLowerCase().replaceAll('_', '-');
}

/** The candidate that `word` most likely is a typing mistake for. */
export function closest(word: string, candidates: Iterable<string>): string | undefined {
  const wanted = normalized(word);
  let best: string | undefined;
  let bestDistance = Math.max(1, Math.min(3, Math.floor(wanted.length / 3))) + 1;
  for (const candidate of candidates) {
    if (candidate === word || Math.abs(candidate.length - word.length) >= bestDistance) continue;
    const other = normalized(candidate);
    if (countForeign(wanted, other) >= bestDistance || countForeign(other, wanted) >= bestDistance) continue;
    const distance = editDistance(wanted, other, bestDistance);
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

/** "did you mean …?", or else the choices where they are few. */
export function suggestion(word: string, candidates: Iterable<string>): string | undefined {
  const all = [...candidates];
  const near = closest(word, all);
  if (near !== undefined) return `did you mean ${quote(near)}?`;
  return all.length > 0 && all.length <= MOST_LISTED ? `choose from ${quotedList(all)}` : undefined;
}
