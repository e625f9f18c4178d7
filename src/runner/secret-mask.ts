/** Hides the values of Secrets in text that is shown. */
const HIDDEN = '***';

/** A shorter line of a multi-line secret, such as the brace of a JSON file, reveals nothing and is not masked. */
const SHORTEST_LINE = 4;

export class SecretMask {
  readonly #texts = new Set<string>();
  #pattern: RegExp | undefined;
  #longest = 0;

  /** Logs are handled line by line, so each line of a value is hidden by itself. */
  add(value: Buffer): void {
    const lines = value
      .toString()
      .trim()
      .split(/\s*[\r\n]\s*/);
    const revealing = lines.filter((line) => lines.length === 1 || line.length >= SHORTEST_LINE);
    const escaped = revealing.map((line) => JSON.stringify(line).slice(1, -1));
    for (const text of [...revealing, ...escaped, value.toString('base64')]) {
      if (text === '' || this.#texts.has(text)) continue;
      this.#texts.add(text);
      this.#longest = Math.max(this.#longest, text.length);
      this.#pattern = undefined;
    }
  }

  get longest(): number {
    return this.#longest;
  }

  hide(text: string): string {
    if (this.#texts.size === 0) return text;
    this.#pattern ??= new RegExp(
      [...this.#texts]
        .sort((a, b) => b.length - a.length)
        .map((secret) => secret.replace(/[\\^$.*+?()[\]{}|]/g, String.raw`\$&`))
        .join('|'),
      'g',
    );
    return text.replace(this.#pattern, HIDDEN);
  }
}
