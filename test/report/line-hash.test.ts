import { expect, test } from 'vitest';
import { decode } from '../../src/host/encoding.ts';
import { lineHashOf } from '../../src/report/ci/line-hash.ts';

const MARKED = '\uFEFFkind: Task\r\n  é 😀:\tx\r\n\r\n';
const REPEATED = 'x\n'.repeat(130);

// The hashes are what the upload action of github/codeql-action gave for these texts.
test.each([
  [1, MARKED, '3c4c089c191753e3:1'],
  [2, MARKED, 'cc9b60bf6137fac7:1'],
  [3, MARKED, '3c5bef55b72b93c9:1'],
  [1, REPEATED, 'c0fe7b2700d6c254:1'],
  [3, REPEATED, 'c0fe7b2700d6c254:3'],
  [130, REPEATED, '828973aa50c68d6d:1'],
])('line %i has the hash that GitHub gives it (%#)', (line, text, hash) => {
  expect(lineHashOf({ path: 'a.yaml', ...decode(Buffer.from(text)) }, line)).toBe(hash);
});
