import { spawnSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { describe, expect, test } from 'vitest';
import { renderExcerpt } from '../../src/report/excerpt.ts';
import { liveProgress } from '../../src/report/run-live.ts';
import { colorsFor } from '../../src/report/style.ts';
import { cutToWidth, padToWidth, terminalWidth } from '../../src/report/terminal-width.ts';
import { BIN, folderWith, plumbline } from '../support/cli.ts';
import { pipeline, task } from '../support/pipelines.ts';
import { RELEASE } from './pipelines.ts';

const FAMILY = '👨\u200D👩\u200D👧';
const SAMPLES = [
  ['ASCII', 'build', 5],
  ['CJK', '構築ビルド', 10],
  ['CJK outside the basic plane', '𠮷', 2],
  ['half-width katakana', 'ｱｲｳ', 3],
  ['an emoji', '🚀', 2],
  ['an emoji of one code unit', '✅', 2],
  ['an emoji joined by ZWJ', FAMILY, 2],
  ['combining marks', 'e\u0301a\u0308\u0323', 2],
] as const;

/** The source line and the underline of an excerpt that marks `marked`, without their gutter. */
function excerptOf(before, marked, after = '') {
  const file = { path: 'p.yaml', text: before + marked + after };
  const place = { file, start: before.length, end: before.length + marked.length };
  const [, source, underline] = renderExcerpt([{ place, label: 'here' }], String, colorsFor(false)).lines;
  return { source: source.slice(4), underline: underline.slice(4) };
}

describe.each(SAMPLES)('%s', (_, text, width) => {
  test('is measured and padded in columns', () => {
    expect(terminalWidth(text)).toBe(width);
    expect(padToWidth(text, 12)).toBe(text + ' '.repeat(12 - width));
    expect(padToWidth(text, 1)).toBe(text);
  });

  test('is cut where the columns run out', () => {
    expect(cutToWidth(`${text}x`, width)).toBe(text);
    expect(cutToWidth(text, width + 1)).toBe(text);
  });

  test('moves the underline after it, and is underlined in full', () => {
    expect(excerptOf(`${text}: `, text).underline).toBe(`${' '.repeat(width + 2)}${'^'.repeat(width)} here`);
  });
});

test.each(['構', FAMILY])('%s is left out where only half of it fits', (text) => {
  expect(cutToWidth(`a${text}`, 2)).toBe('a');
});

test.each(['', ' '])('a long line is not cut inside a character (gap %j)', (gap) => {
  const { source, underline } = excerptOf('🚀'.repeat(100) + gap, 'x', '🚀'.repeat(100));
  expect(source).toMatch(/^…🚀+ ?x🚀+…$/u);
  expect(underline.indexOf('^')).toBe(terminalWidth(source.slice(0, source.indexOf('x'))));
});

test('the states of tasks line up after their names', async () => {
  const tasks = ['構築', FAMILY, 'e\u0301', 'abc'].map((name) => task(name));
  const { out } = await plumbline('simulate p.yaml', { 'p.yaml': pipeline({ tasks }) });
  expect(out.split('\n').slice(1, 5)).toEqual([
    '  ✓ 構築: succeeded',
    `  ✓ ${FAMILY}:   succeeded`,
    '  ✓ e\u0301:    succeeded',
    '  ✓ abc:  succeeded',
  ]);
});

test('a running task takes one line of the live view', () => {
  let screen = '';
  const terminal = { write: (text) => (screen += text), size: () => ({ columns: 30, rows: 24 }) };
  const view = liveProgress(terminal, colorsFor(false));
  view.show({ type: 'started', task: '構築'.repeat(20) });
  view.say('hello\n');
  view.close();
  const lines = stripVTControlCharacters(screen).split('\n');
  expect(lines.filter((line) => line.includes('構'))).toEqual([expect.stringMatching(/^. [構築]+ \d+ms$/)]);
});

describe('the built command', () => {
  const check = (bin, description) => {
    const text = `apiVersion: tekton.dev/v1
kind: Pipeline
metadata: {name: p}
spec:
  tasks:
    - {description: ${description}, name: Bad, taskRef: {name: t}}
`;
    const cwd = folderWith({ 'p.yaml': text });
    const env = { ...process.env, NO_COLOR: '1', FORCE_COLOR: '', XDG_CACHE_HOME: folderWith() };
    return spawnSync(process.execPath, [bin, 'check', 'p.yaml'], { cwd, env, encoding: 'utf8' });
  };

  test('underlines by columns', () => {
    const { stdout, stderr } = check(BIN, `構築${FAMILY}e\u0301`);
    expect(stderr).toBe('');
    expect(stdout).toContain(`  │ ${' '.repeat('    - {description: , name: '.length + 7)}^^^`);
  });

  test('does not load the library for ASCII, even on a line that is cut', () => {
    const dist = folderWith();
    cpSync(dirname(BIN), dist, { recursive: true });
    rmSync(join(dist, 'width.cjs'));
    const { status, stdout } = check(join(dist, 'plumbline.cjs'), 'x'.repeat(300));
    expect(status).toBe(1);
    expect(stdout).toContain('…xxx');
  });
});

test('the HTML page goes without the library', async () => {
  const { out } = await plumbline('graph p.yaml --format html', { 'p.yaml': RELEASE });
  expect(out).toContain('<!doctype html>');
  expect(out).not.toMatch(/string-width|RGI_Emoji/);
});
