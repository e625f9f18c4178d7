/** Small pieces of the sentences that every stage puts in its messages. */

/** A value from a pipeline, in quotes, with anything invisible spelt out. */
export function quote(value: unknown): string {
  return JSON.stringify(value).replaceAll('","', '", "');
}

export function listOf(items: readonly string[], conjunction: 'and' | 'or' = 'and'): string {
  return items.length <= 1 ? items.join('') : `${items.slice(0, -1).join(', ')} ${conjunction} ${items.at(-1)}`;
}

export function quotedList(items: readonly string[], conjunction: 'and' | 'or' = 'and'): string {
  return listOf(items.map(quote), conjunction);
}

/** Names in quotes, with a count in place of those past the first few. */
export function shortList(names: readonly string[], most = 5): string {
  if (names.length <= most) return quotedList(names);
  return listOf([...names.slice(0, most - 1).map(quote), `${names.length - most + 1} more`]);
}

export function countOf(count: number, noun: string, plural = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : plural}`;
}

/** One word of a POSIX shell command line that the user may paste. */
export function shellWord(text: string): string {
  if (/^[\w@%+=:,./-]+$/.test(text)) return text;
  if (!/\p{Cc}/u.test(text)) return `'${text.replaceAll("'", String.raw`'\''`)}'`;
  const escape = (character: string): string =>
    character === '\n'
      ? String.raw`\n`
      : [...new TextEncoder().encode(character)].map((byte) => `\\x${byte.toString(16).padStart(2, '0')}`).join('');
  return `$'${text.replace(/['\\]/g, String.raw`\$&`).replace(/\p{Cc}/gu, escape)}'`;
}
