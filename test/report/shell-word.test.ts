import { expect, test, vi } from 'vitest';
import { shellWord } from '../../src/core/text/wording.ts';

test('a command line can be written in a browser, which has no Buffer', () => {
  vi.stubGlobal('Buffer', undefined);
  try {
    expect(shellWord('a\t\u0085')).toBe(String.raw`$'a\x09\xc2\x85'`);
  } finally {
    vi.unstubAllGlobals();
  }
});
