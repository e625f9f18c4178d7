import { expect, test } from 'vitest';
import { decode, encode } from '../../src/host/encoding.ts';
import { plumbline } from '../support/cli.ts';

const TEXT =
  '# café\napiVersion: tekton.dev/v1\nkind: Task\nmetadata:\n  name: a\n  name: b\nspec:\n  steps:\n    - image: x\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['a byte-order mark', Buffer.from(`\uFEFF${TEXT}`)],
  ['UTF-16LE', utf16(`\uFEFF${TEXT}`)],
  ['UTF-16BE', utf16(`\uFEFF${TEXT}`).swap16()],
  ['UTF-16 with no mark', utf16(TEXT)],
  ['a Latin-1 comment', Buffer.from(TEXT, 'latin1')],
  ['CRLF', Buffer.from(TEXT.replaceAll('\n', '\r\n'))],
  ['lone CRs', Buffer.from(TEXT.replaceAll('\n', '\r'))],
  ['lone CRs and Latin-1', Buffer.from(TEXT.replaceAll('\n', '\r'), 'latin1')],
])('a file with %s is read, and written back the same', async (_, bytes) => {
  const { findings } = (await plumbline('check --format json', { 't.yaml': bytes })).json();
  expect(findings).toMatchObject([{ rule: 'yaml/duplicate-key', line: 6, column: 3 }]);
  const { text, encoding } = decode(bytes);
  expect(encode(text, encoding)).toEqual(bytes);
});
