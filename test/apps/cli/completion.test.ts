import { execFileSync, spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { folderWith, plumbline } from '../../support/cli.ts';

// Each prints what its shell offers at the end of $LINE, one word a line.
const ASKING = {
  bash: `source ./script
    read -ra COMP_WORDS <<<"$LINE"; [[ $LINE != *' ' ]] || COMP_WORDS+=('')
    COMP_CWORD=$((\${#COMP_WORDS[@]} - 1))
    compopt() { noFiles=1; }
    _plumbline
    if [ -z "$noFiles" ]; then compgen -f -- "\${COMP_WORDS[-1]}"; else printf '%s\\n' "\${COMPREPLY[@]}"; fi`,
  fish: 'source ./script; complete --do-complete "$LINE" | cut -f1',
  // zsh completes only at a terminal, so a second zsh is typed at. The word that it leaves on the line is its answer.
  zsh: `zmodload zsh/zpty
    zpty inner zsh -fi
    zpty -w inner 'autoload compinit; compinit -uD; source ./script; plumbline() { print -r -- $@[-1] >answer; exit }'
    zpty -w inner "$LINE"$'\\t'
    zpty -r inner >/dev/null; cat answer`,
};

describe.each(Object.keys(ASKING))('%s', (shell) => {
  test.skipIf(spawnSync(shell, ['--version']).error).each([
    ['plumbline sim', 'simulate'],
    ['plumbline check --max-w', '--max-warnings'],
    ['plumbline check --format sa', 'sarif'],
    ['plumbline why --format me', 'mermaid'],
    ['plumbline diff --tekton 0.7', '0.70'],
    ['plumbline rules flow/skip-', 'flow/skip-cascade'],
    ['plumbline check --notes rel', 'release.yaml'],
    ['plumbline simulate --scenario rel', 'release.yaml'],
  ])('completes "%s" to %s', async (LINE, word) => {
    const cwd = folderWith({ script: (await plumbline(['completion', shell])).out, 'release.yaml': '' });
    const env = { PATH: process.env.PATH, HOME: cwd, TERM: 'dumb', LINE };
    expect(execFileSync(shell, ['-c', ASKING[shell]], { cwd, env, encoding: 'utf8', timeout: 20_000 }).trim()).toBe(
      word,
    );
  });
});

test('another shell is refused', async () => {
  expect(await plumbline('completion tcsh')).toMatchObject({
    status: 2,
    err: expect.stringContaining('bash, zsh, fish'),
  });
});
