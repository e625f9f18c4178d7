/** Reads the entries of a tar archive, which may be cut short. */

export interface TarEntry {
  readonly kind: 'file' | 'folder' | 'link' | 'other';
  readonly mode: number;
  /** Where a symbolic link leads. */
  readonly link: string;
  readonly content: Buffer;
}

const BLOCK = 512;
const KINDS: Readonly<Record<string, TarEntry['kind']>> = { '0': 'file', '': 'file', '2': 'link', '5': 'folder' };

export function isTar(bytes: Buffer): boolean {
  return bytes.toString('latin1', 257, 262) === 'ustar';
}

function textIn(bytes: Buffer, start = 0, length = bytes.length): string {
  return bytes.toString('utf8', start, start + length).replace(/\0[^]*/, '');
}

export function* tarEntries(archive: Buffer): Generator<TarEntry> {
  let longLink: string | undefined;
  for (let at = 0; at + BLOCK <= archive.length;) {
    const size = Number.parseInt(textIn(archive, at + 124, 12), 8);
    if (!(size >= 0)) return;
    const type = textIn(archive, at + 156, 1);
    const content = archive.subarray(at + BLOCK, at + BLOCK + size);
    // These types describe the next entry, where a name does not fit in its header.
    if (type === 'K') longLink = textIn(content);
    else if (type === 'x') longLink = /(?:^|\n)\d+ linkpath=([^\n]*)/.exec(textIn(content))?.[1];
    else if (type !== 'L' && type !== 'g') {
      const mode = Number.parseInt(textIn(archive, at + 100, 8), 8);
      yield { kind: KINDS[type] ?? 'other', mode, link: longLink ?? textIn(archive, at + 157, 100), content };
      longLink = undefined;
    }
    at += BLOCK + Math.ceil(size / BLOCK) * BLOCK;
  }
}
