/** Follows docs/tutorial.md word for word, in an empty folder and with the built command. */
import { spawnSync } from 'node:child_process';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/cases.ts';
import { BIN, folderWith } from './support/cli.ts';

/** A line with only `...` stands for output that the page leaves out. */
function patternOf(shown) {
  const parts = shown.split(/^\.\.\.\n/m).map((part) => part.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&'));
  return new RegExp(`^${parts.join('[^]*')}$`);
}

test('each command of the tutorial prints what the page shows', () => {
  const page = readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8');
  const [cwd, bin] = [folderWith(), folderWith()];
  symlinkSync(BIN, join(bin, 'plumbline'));
  const env = { PATH: bin + delimiter + process.env.PATH, NO_COLOR: '1' };
  const statuses = [];
  for (const { 1: kind, 2: body, index } of page.matchAll(/^```(\w+)\n([^]*?)^```/gm)) {
    // The sentence before a file's text ends with that file's name.
    const file = () => join(cwd, /`([^`]+)`:\s*$/.exec(page.slice(0, index))[1]);
    if (kind === 'yaml') {
      writeFileSync(file(), body);
    } else if (kind === 'diff') {
      const [before, after] = body.split('\n').map((line) => line.slice(1));
      writeFileSync(file(), readFileSync(file(), 'utf8').split(before).join(after));
    } else {
      const [, command, shown] = /^\$ (.*)\n([^]*)/.exec(body);
      const { status, stdout } = spawnSync('sh', ['-c', `${command} 2>&1`], { cwd, env, encoding: 'utf8' });
      expect(stdout, command).toMatch(patternOf(shown));
      statuses.push(status);
    }
  }
  expect(statuses).toEqual([0, 0, 1, 0, 0, 0, 0]);
});
