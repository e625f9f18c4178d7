import { execFileSync, spawn } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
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

/** Starts the built command as a process of its own. With a `user`, that user gets `cwd`, `TMPDIR` and a copy of the build. */
export function spawnPlumbline(words, cwd, env = {}, user) {
  let bin = BIN;
  if (user !== undefined) {
    const copy = folderWith();
    cpSync(dirname(BIN), copy, { recursive: true });
    bin = join(copy, 'plumbline.cjs');
    execFileSync('chown', ['-R', `${user.uid}:${user.gid}`, copy, cwd, ...(env.TMPDIR ? [env.TMPDIR] : [])]);
  }
  const child = spawn(process.execPath, [bin, ...words], {
    cwd,
    env: { ...process.env, FORCE_COLOR: '', ...env },
    ...user,
  });
  onTestFinished(() => void child.kill('SIGTERM'));
  const heard = { out: '', err: '' };
  child.stdout.on('data', (chunk) => (heard.out += chunk));
  child.stderr.on('data', (chunk) => (heard.err += chunk));
  const ended = new Promise((resolve) =>
    child.on('close', (status, signal) =>
      resolve({ status, signal, cwd, ...heard, json: () => JSON.parse(heard.out) }),
    ),
  );
  return { child, heard, ended };
}
