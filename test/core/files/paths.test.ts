import { posix, win32 } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dirname, displayPath, isWithin, join, relative, resolve } from '../../../src/core/files/paths.ts';

const tail = fc
  .array(fc.constantFrom('a', 'ab', '..', '.', '', '..a', 'c d'), { maxLength: 5 })
  .map((parts) => parts.join('/'));

test("paths agree with Node's", () => {
  fc.assert(
    fc.property(tail, tail, tail, (start, first, second) => {
      const folder = posix.resolve('/', start);
      const [from, to] = [first, second].map((path) => posix.resolve(folder, path));
      expect(resolve(folder, first)).toBe(from);
      expect(join(folder, first)).toBe(posix.resolve(posix.join(folder, first)));
      expect(dirname(from)).toBe(posix.dirname(from));
      expect(relative(from, to)).toBe(posix.relative(from, to));
      expect(isWithin(from, to)).toBe(posix.relative(from, to).split('/')[0] !== '..');
    }),
    { seed: 13, numRuns: 2000 },
  );
});

test.for(['C:\\', 'C:\\work\\repo', '\\\\server\\share\\repo'])("and with Node's for Windows, from %s", (folder) => {
  const withSlashes = (path) => path.replaceAll('\\', '/');
  for (const path of ['.', '..\\..\\..', 'a\\b/c', '\\top', 'D:\\other\\..\\x']) {
    const wanted = win32.resolve(folder, path);
    expect(resolve(folder, path)).toBe(withSlashes(wanted));
    expect(dirname(resolve(folder, path))).toBe(withSlashes(win32.dirname(wanted)));
    expect(relative(resolve(folder), resolve(folder, path))).toBe(withSlashes(win32.relative(folder, wanted)));
  }
});

test('elsewhere a backslash is part of a name', () => {
  expect(displayPath(resolve('/repo', 'a\\b.yaml'), '/repo')).toBe('a\\b.yaml');
});
