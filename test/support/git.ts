import { execFileSync } from 'node:child_process';

const SETTINGS = {
  'user.name': 'test',
  'user.email': 'test@example.com',
  'protocol.file.allow': 'always',
  'init.defaultBranch': 'main',
};

/** Git with none of this machine's settings. */
export const GIT_ENV = {
  GIT_CONFIG_GLOBAL: '/dev/null',
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_CONFIG_PARAMETERS: Object.entries(SETTINGS)
    .map(([name, value]) => `'${name}=${value}'`)
    .join(' '),
};

/** Runs git commands in a folder, each given as one line of words, and returns what the last one printed. */
export const gitIn =
  (cwd) =>
  (...lines) =>
    lines
      .map((line) =>
        execFileSync('git', line.split(' '), {
          cwd,
          env: { PATH: process.env.PATH, ...GIT_ENV },
          encoding: 'utf8',
          stdio: 'pipe',
        }),
      )
      .at(-1)
      .trim();
