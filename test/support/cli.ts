import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { runCli } from '../../src/apps/cli/program.ts';
import { ROOT } from './cases.ts';

/** The built command, for what needs a process of its own: standard input, signals, limits. */
export const BIN = join(ROOT, 'dist/plumbline.cjs');

/** A folder with these files, removed when the test ends. */
export function folderWith(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'plumbline-test-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

/** Runs the command line in this process. `where` is a folder, or the files of a new one. */
export async function plumbline(words, where = {}, env = {}) {
  const chunks = { out: [], err: [] };
  const channel = (name) => ({ isTerminal: false, write: (text) => void chunks[name].push(Buffer.from(text)) });
  const cwd = typeof where === 'string' ? where : folderWith(where);
  const io = { cwd, env: { ...process.env, FORCE_COLOR: '', ...env }, out: channel('out'), err: channel('err') };
  const status = await runCli(typeof words === 'string' ? words.split(' ') : words, io);
  const [out, err] = [chunks.out, chunks.err].map((parts) => Buffer.concat(parts).toString());
  return { status, out, err, cwd, json: () => JSON.parse(out) };
}
