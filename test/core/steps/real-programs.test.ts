// Holds what Plumbline assumes about a program's files and output to what the real program does.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { outputOf } from '../../../src/core/shell/known-programs.ts';
import { Symbols } from '../../../src/core/shell/symbols.ts';
import { endingOf } from '../../../src/core/shell/text.ts';
import { filesOfTask } from '../../../src/core/steps/task-files.ts';
import { taskSpecsIn } from '../../../src/core/tekton/walk.ts';
import { resource, snapshotOfText } from '../../support/pipelines.ts';

const FILES = {
  a: 'YQ==\n',
  b: 'YQ==\n',
  'd/x': 'x\n',
  'a.json': '{"a": 1}\n',
  'a.yaml': 'a: 1\n',
  'a.awk': '{ print }\n',
  'a.sed': 's/Y/Z/\n',
  'a.jq': '.a\n',
  'a.sh': 'true\n',
  'a.py': 'pass\n',
  'a.js': '',
  'a.pl': '1;\n',
  Makefile: 'all:\n\t@true\n',
  'd/Makefile': 'all:\n\t@true\n',
  'd/other.mk': 'all:\n\t@true\n',
  'package.json': '{"scripts": {"test": "true", "build": "true"}}\n',
  'd/package.json': '{"scripts": {"test": "true"}}\n',
  'requirements.txt': '',
  'go.mod': 'module example.com/a\n\ngo 1.19\n',
  'main.go': 'package main\n\nfunc main() {}\n',
  'test_a.py': 'def test_a():\n    pass\n',
  'play.yaml': '---\n- hosts: localhost\n  gather_facts: false\n',
  'infra/main.tf': '',
  'pom.xml':
    '<project><modelVersion>4.0.0</modelVersion><groupId>a</groupId><artifactId>a</artifactId><version>1</version></project>',
  'Cargo.toml': '[package]\nname = "a"\nversion = "1.0.0"\n[lib]\npath = "a.js"\n',
  'chart/Chart.yaml': 'apiVersion: v2\nname: a\nversion: 1.0.0\n',
};
const PREPARE = `
  tar czf a.tgz b d; python3 -m zipfile -c a.zip b; gzip -c a > c.gz
  if command -v tofu; then tofu -chdir=infra plan -out=saved; fi
  git init -q -b main; git add a; git commit -qm a; git clone -q --bare . ../origin.git`;

/** By the program that must be installed: each command, and the files that it is seen to need. */
const COMMANDS = {
  cat: {
    'cat a b': 'a b',
    'cat -n a - < b': 'b a',
    'wc -l a': 'a',
    'nl -b a -s : b': 'b',
    'diff -U 3 a b': 'a b',
    'diff -N a none || true': '',
    'diff --label one --label two a b': 'a b',
    'cmp -n 2 a b': 'a b',
    'sha256sum a > sum': 'a',
    'zcat c.gz': 'c.gz',
    'gunzip c.gz': 'c.gz',
    'head -n 1 a': 'a',
    'head --lines 1K a': 'a',
    'tail -n +2 a': 'a',
    'tail -c 1 a': 'a',
    'cut -d , -f 1,2 a': 'a',
    'cut --delimiter , --fields 1,2 a': 'a',
    'sort -n a': 'a',
    'sort -t , -k 2,2 a': 'a',
    'sort --key 2,2 a': 'a',
    'sort -o sorted a': 'a',
    'uniq -c a': 'a',
    'uniq a unique': 'a',
    'base64 -d a': 'a',
    'base64 -w 0 a': 'a',
    'ls -l d': 'd',
    'ls -I x d': 'd',
    'ls none 2>/dev/null | wc -l': '',
    'test -f a': 'a',
    '[ -d d ] || exit 1': 'd',
    '[ -f none ] || exit 0': '',
    '[ -f none ] && cat none; true': '',
    '[ ! -f none ]': '',
    'cat none || exit 0': '',
    'if [ ! -f a ]; then echo missing; exit 2; fi': 'a',
    'if [ -s a ]; then :; else exit 1; fi': 'a',
    'if [ -f none ]; then exit 1; fi': '',
    'if [ ! -f none ]; then exit; fi': '',
    'cd d; cat x': 'd d/x',
    '. ./a.sh': 'a.sh',
    'cp a copy': 'a',
    'cp a b d': 'a b',
    'cp -t d a': 'a',
    'cp --target-directory=d a': 'a',
    'cp d/x .': 'd/x',
    'cp -r d e': 'd',
    'cp -a d/. e': 'd',
    'mv a moved': 'a',
    'mv d e': 'd',
    'date | tee -a one two': '',
    'touch -d yesterday new': '',
    'touch -r a new': '',
    'mkdir -p -m 700 e/f': '',
  },
  grep: {
    'grep Y a': 'a',
    'grep -e Y -e Z a': 'a',
    'grep -ie Y -e Z a': 'a',
    'grep -A 1 Y a': 'a',
    'grep --max-count 1 Y a': 'a',
    'grep -r --exclude-dir e x d': 'd',
    'cat a | grep $(echo -i) y': 'a',
    'grep $(echo -i) y a': 'a',
    'grep -f b a': 'a',
    'grep -q -- -x a.sed || true': '',
    'grep -v -- -x a': 'a',
  },
  sed: {
    'sed -n 1p a': 'a',
    'sed -e s/a/b/ -e s/c/d/ a': 'a',
    'sed -ne 1p -e 2p a': 'a',
    'sed -f a.sed a': 'a',
    'sed --expression=1p a': 'a',
    'sed -i s/Y/Z/ a b': 'a b',
    'sed -i.old s/Y/Z/ a; rm a.old': 'a',
    'sed -Ei s/Y/Z/ a': 'a',
    'sed --in-place s/Y/Z/ a': 'a',
  },
  awk: {
    "awk -F , '{ print }' a": 'a',
    "awk -v n=1 '{ print }' a": 'a',
    "awk '{ print }' n=1 a": 'a',
    'awk -f a.awk a': 'a',
    "awk 'BEGIN { print ARGV[1] }' word": '',
  },
  tar: {
    'tar xzf a.tgz': 'a.tgz',
    'tar -xf a.tgz -C chart': 'a.tgz',
    'tar -C chart -xf a.tgz': 'a.tgz',
    'tar --extract --file=a.tgz --directory=chart': 'a.tgz',
    'tar xfz a.tgz': 'a.tgz',
    'tar -tf a.tgz': 'a.tgz',
    'tar czf new.tgz d': '',
    'tar -cPf new.tar d': '',
    'tar cfz new.tgz d': '',
    'tar -xzC chart -f a.tgz': 'a.tgz',
  },
  unzip: { 'unzip -o a.zip -d e': 'a.zip', 'unzip -qo a.zip': 'a.zip', 'unzip -l a.zip': 'a.zip' },
  rsync: { 'rsync -a d/ e': 'd', 'rsync -a --exclude x d e': 'd', 'rsync -a -e ssh --chmod u+w a copy': 'a' },
  bash: {
    'bash a.sh': 'a.sh',
    'bash -eux a.sh word': 'a.sh',
    'bash -e -o pipefail a.sh': 'a.sh',
    'bash -euo pipefail a.sh': 'a.sh',
    'bash -euo pipefail -c true': '',
    'bash -ec true': '',
    'bash -s word < a.sh': 'a.sh',
    'bash a.sh -c word': 'a.sh',
  },
  python3: {
    'python3 -u a.py': 'a.py',
    'python3 -W ignore a.py': 'a.py',
    'python3 -B -u -m json.tool a.json': '',
    'python3 -c pass word': '',
    'python3 - word < a.py': 'a.py',
  },
  node: { 'node a.js': 'a.js', 'node -e 1': '', 'node --eval 1': '', 'node -r fs a.js': 'a.js' },
  perl: { 'perl a.pl': 'a.pl', 'perl -ne print a': '', 'perl -MPOSIX -w -E 1': '' },
  jq: {
    'jq -r .a a.json': 'a.json',
    'jq --arg k v --indent 1 . a.json': 'a.json',
    'jq -f a.jq a.json': 'a.json',
    'jq -n 1 --args one two': '',
  },
  yq: {
    'yq .a a.yaml': 'a.yaml',
    'yq eval -o json .a a.yaml': 'a.yaml',
    'yq --output-format json --indent 2 . a.yaml': 'a.yaml',
    'yq -i .a=2 a.yaml': 'a.yaml',
    'yq e -Pi .a=2 a.yaml': 'a.yaml',
    'yq -oj . a.yaml': 'a.yaml',
    'yq -ptoml -oini -n .a=1': '',
  },
  curl: {
    'curl -so copy http://$HOST/a': '',
    'curl --output copy http://$HOST/a': '',
    'curl -fsSLO -H "A: b" "http://$HOST/tool.tgz"': '',
    'curl --retry 2 -O --output-dir d http://$HOST/new': '',
    'curl -T a http://$HOST/': 'a',
    'curl -F report=@a -F name=b http://$HOST/': 'a',
    'curl -d to=a@example.com http://$HOST/': '',
  },
  wget: {
    'wget -q http://$HOST/new': '',
    'wget -qP d http://$HOST/new': '',
    'wget -qO copy http://$HOST/new': '',
    'wget -qO- http://$HOST/new': '',
    'wget --spider http://$HOST/new': '',
  },
  git: {
    'git log -1': '.git',
    'git -c core.pager=cat status': '.git',
    'git diff --no-index a b': '',
    'git rev-parse --local-env-vars': '',
    'git clone -q ../origin.git': '',
    'git clone -q -b main --depth 1 ../origin.git e': '',
    'git clone -q -j 2 ../origin.git e': '',
    'git -C d clone -q ../../origin.git e': '',
    'git init -q -b main e': '',
    'git init -q --initial-branch main e': '',
  },
  make: {
    make: 'Makefile',
    'make -j 2 all': 'Makefile',
    'make -C d': 'd/Makefile',
    'make --directory=d': 'd/Makefile',
    'make -C d -f other.mk': 'd/other.mk',
    'make --version': '',
  },
  npm: {
    'npm test': 'package.json',
    'npm run build': 'package.json',
    'npm --prefix d test': 'd/package.json',
    'npm --version': '',
  },
  go: { 'go build -o app .': 'go.mod', 'go vet ./...': 'go.mod', 'go build -o app main.go': 'main.go' },
  cargo: { 'cargo check --offline': 'Cargo.toml' },
  mvn: { 'mvn -o -q validate': 'pom.xml', 'mvn -o -f pom.xml validate': 'pom.xml', 'mvn -v': '' },
  pip: { 'pip install --no-index --dry-run -r requirements.txt': 'requirements.txt' },
  pytest: { 'pytest -q -k a test_a.py::test_a': 'test_a.py' },
  shellcheck: { 'shellcheck -s sh -e SC2034 a.sh': 'a.sh' },
  yamllint: { 'yamllint -f parsable play.yaml': 'play.yaml' },
  'ansible-playbook': { 'ansible-playbook -c local -i localhost, -e a=b play.yaml': 'play.yaml' },
  tofu: {
    'tofu -chdir=infra plan -out=next': '',
    'tofu -chdir=infra plan -out next': '',
    'tofu -chdir=infra show saved': 'infra/saved',
  },
  helm: { 'helm template chart -f a.yaml': 'a.yaml' },
};

const SERVER = `const server = require('node:http').createServer((_, response) => response.end('a'));
  server.listen(0, '127.0.0.1', () => console.log(String(server.address().port)));`;

let scratch;
let server;
let port;
let copies = 0;
const shell = (script, cwd) =>
  spawnSync('sh', ['-ec', script], {
    cwd,
    input: '',
    encoding: 'utf8',
    env: {
      PATH: process.env.PATH,
      HOME: scratch,
      HOST: `127.0.0.1:${port}`,
      LANG: 'C.UTF-8',
      RUSTUP_HOME: process.env.RUSTUP_HOME ?? join(homedir(), '.rustup'),
      GIT_CEILING_DIRECTORIES: scratch,
      GOTOOLCHAIN: 'local',
      GOPROXY: 'off',
      CGO_ENABLED: '0',
      npm_config_offline: 'true',
      npm_config_update_notifier: 'false',
    },
  });
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true }).filter(
    (path) => !path.startsWith('.git/') && statSync(join(folder, path)).isFile(),
  );

beforeAll(async () => {
  server = spawn(process.execPath, ['-e', SERVER]);
  port = Number(String(await once(server.stdout, 'data')));
  scratch = mkdtempSync(join(tmpdir(), 'plumbline-programs-'));
  writeFileSync(join(scratch, '.gitconfig'), '[user]\nname = test\nemail = test@localhost\n');
  for (const [path, text] of Object.entries(FILES)) {
    mkdirSync(dirname(join(scratch, 'files', path)), { recursive: true });
    writeFileSync(join(scratch, 'files', path), text);
  }
  const { status, stderr } = shell(PREPARE, join(scratch, 'files'));
  if (status !== 0) throw new Error(stderr);
});
afterAll(() => {
  server.kill();
  rmSync(scratch, { recursive: true, force: true });
});

/** Runs a command among the files, less one, and gives those that it wrote. */
function really(command, without?) {
  const folder = join(scratch, `copy-${copies++}`);
  cpSync(join(scratch, 'files'), folder, { recursive: true });
  if (without !== undefined) rmSync(join(folder, without), { recursive: true, force: true });
  const before = new Set(filesIn(folder));
  for (const path of before) utimesSync(join(folder, path), 1, 1);
  const { status, stderr } = shell(command, folder);
  const written = filesIn(folder).filter((path) => !before.has(path) || statSync(join(folder, path)).mtimeMs !== 1000);
  return { status, stderr, written };
}

function assumed(script) {
  const text = resource('Task', 'demo', { steps: [{ image: 'busybox', workingDir: '/w', script }] });
  const [spec] = taskSpecsIn(snapshotOfText(text).resources[0]);
  const { touches, hasUnseenWrites } = filesOfTask({ spec, actions: [], symbols: new Symbols(), valueOf: () => '' });
  const paths = (pattern) => touches.filter(({ action }) => pattern.test(action)).map(({ path }) => path.slice(3));
  return { needs: paths(/needs/), files: paths(/writes|makes/), trees: paths(/fills|clones/), hasUnseenWrites };
}

// Steps run on Linux, and other systems' tools take other options.
const canRun = (program) => process.platform === 'linux' && isInstalled(program);
const isInstalled = (program) =>
  program === 'yq'
    ? /mikefarah/.test(spawnSync('yq', ['--version'], { encoding: 'utf8' }).stdout ?? '')
    : spawnSync('sh', ['-c', `command -v ${program}`]).status === 0;

for (const [program, commands] of Object.entries(COMMANDS)) {
  describe.runIf(canRun(program))(`the real ${program}`, () => {
    test.each(Object.entries(commands))('%s', (command, needed) => {
      const { needs, files, trees, hasUnseenWrites } = assumed(command);
      const { status, stderr, written } = really(command);
      expect({ status, stderr }).toMatchObject({ status: 0 });
      expect(needs.join(' ')).toBe(needed);
      expect(needs.filter((need) => really(command, need).status === 0)).toEqual([]);

      const isForeseen = (path) =>
        files.includes(path) || trees.some((tree) => tree === '' || path.startsWith(`${tree}/`));
      const writesAnything = files.length + trees.length > 0;
      if (writesAnything || !hasUnseenWrites) expect(written.filter((path) => !isForeseen(path))).toEqual([]);
      if (!command.startsWith('mkdir')) expect(writesAnything && written.length === 0).toBe(false);
    });
  });
}

test.runIf(canRun('openssl')).each([
  ['git rev-parse HEAD', true],
  ['git -C d rev-list --count HEAD', true],
  ['git symbolic-ref --short HEAD', true],
  ['git branch --show-current', true],
  ['git log -1 --format=%h', true],
  ['git log -1 --pretty=tformat:%h', true],
  ['git log -1 --pretty=format:%h', false],
  ['git log -1 -z --format=%h', false],
  ['node -p 1', true],
  ['node -e process.stdout.write(String(1))', false],
  ['openssl rand -hex 4', true],
  ['openssl rand -base64 4', true],
  ['python3 -c print(1)', true],
  ['python3 -c print(1,end=str())', false],
])('whether %s ends in a newline', (line, doesSo) => {
  const [name, ...args] = line.split(' ');
  const { stdout } = shell(line.replace(/[()]/g, '\\$&'), join(scratch, 'files'));
  expect(stdout).toMatch(doesSo ? /.\n$/ : /[^\n]$/);
  expect(endingOf(outputOf(name, args, '')) !== '').toBe(doesSo);
});
