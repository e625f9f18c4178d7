import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { LIMITS } from '../../../src/core/text/limits.ts';
import { BIN, folderWith } from '../../support/cli.ts';
import { pipeline, resource, task } from '../../support/pipelines.ts';

const TASK = resource('Task', 'a', { steps: [{ image: 'busybox' }] });
const fill = (piece) => piece.repeat((LIMITS.fileBytes - 1000) / piece.length);
const bomb = (first) =>
  `a0: &a0 ${first}\n${Array.from({ length: 12 }, (_, level) => `a${level + 1}: &a${level + 1} [${`*a${level}, `.repeat(9)}]\n`).join('')}`;

function checkInSmallHeap(text) {
  const words = ['--max-old-space-size=256', BIN, 'check', '--format', 'json'];
  const { status, stdout } = spawnSync(process.execPath, words, {
    cwd: folderWith({ 'f.yaml': text }),
    encoding: 'utf8',
  });
  return { status, ...JSON.parse(stdout || '{}') };
}

test.each([
  ['an alias bomb', () => bomb('x'), 'more than 1000000 values'],
  ['an alias bomb of long text', () => bomb('x'.repeat(100_000)), 'characters'],
  ['100,000 nested brackets', () => `x: ${'['.repeat(100_000)}${']'.repeat(100_000)}`, 'nested more than 100 deep'],
  ['100,000 nested list items', () => `x:\n${'- '.repeat(100_000)}a`, 'nested more than 100 deep'],
  [
    'nesting by aliases',
    () => `a: &a ${'['.repeat(60)}${']'.repeat(60)}\nb: ${'['.repeat(60)}*a${']'.repeat(60)}`,
    'nested more than 100 deep',
  ],
  ['16 MiB of tiny values', () => `x: [${fill('1,')}]`, 'keys and list items'],
  ['16 MiB of empty documents', () => fill('---\n'), 'keys and list items'],
  ['16 MiB of empty lines', () => fill('\n'), 'lines and escapes'],
  ['16 MiB of escapes', () => `x: "${fill('\\n')}"`, 'lines and escapes'],
  ['a file past the size limit', () => '#'.repeat(LIMITS.fileBytes), 'larger than 16 MiB'],
])('%s is refused', (_, make, reason) => {
  expect(checkInSmallHeap(TASK + make())).toMatchObject({
    status: 1,
    findings: [{ rule: 'yaml/limit', message: expect.stringContaining(reason) }],
  });
});

test('a file just within the limits is read', () => {
  const keys = Array.from({ length: LIMITS.separators - 100 }, (_, index) => `k${index}: v${index}\n`);
  expect(checkInSmallHeap(`${TASK}---\n${keys.join('')}`)).toMatchObject({ status: 0, findings: [] });
});

test('2.6 MB with 1,500 tasks is read', () => {
  const script = 'echo "one line of a long script"\n'.repeat(34);
  const tasks = Array.from({ length: 1500 }, (_, index) =>
    task(`t${index}`, { script, writes: [], runAfter: index === 0 ? [] : [`t${index - 1}`] }),
  );
  const text = pipeline({ tasks });
  expect(text.length).toBeGreaterThan(2_500_000);
  expect(checkInSmallHeap(text)).toMatchObject({ status: 0, findings: [], checked: { resources: 1 } });
});
