/** `diff --base`, against the real git. */
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { folderWith, plumbline } from '../../support/cli.ts';
import { GIT_ENV, gitIn } from '../../support/git.ts';
import { isIn, resource } from '../../support/pipelines.ts';

const RUNS = Math.ceil(Number(process.env.PLUMBLINE_PROPERTY_RUNS ?? 60) / 2);
const REMOTE = 'https://example.com/acme/ci';

const taskWith = (name, isStrict) =>
  resource('Task', name, { params: isStrict ? [{ name: 'needed' }] : [], steps: [{ image: 'x', command: ['true'] }] });
const fromGit = (pathInRepo) => ({
  resolver: 'git',
  params: Object.entries({ url: REMOTE, pathInRepo }).map(([name, value]) => ({ name, value })),
});
const pipelineWith = (name, mode, taskRef = { name: 'work' }) =>
  resource('Pipeline', name, {
    params: [{ name: 'mode', default: 'a' }],
    tasks: [{ name: 'work', taskRef, when: [isIn('$(params.mode)', mode)] }],
  });

function lay(root, files) {
  for (const [path, content] of Object.entries(files)) {
    const target = join(root, path);
    mkdirSync(dirname(target), { recursive: true });
    rmSync(target, { force: true });
    if (typeof content === 'string') writeFileSync(target, content);
    else symlinkSync(relative(dirname(target), join(root, content.link)), target);
  }
}

async function changesOf(words, cwd) {
  const { status, out, err, json } = await plumbline(['diff', ...words, '--format', 'json'], cwd, GIT_ENV);
  expect(status, err + out).toBe(0);
  return json().changes.map(({ pipeline, task, kind, message }) => ({ pipeline, task, kind, message }));
}

/** How one run finds its Pipeline and its Task, and where those are kept. */
const shape = fc.record({
  reference: fc.constantFrom('name', 'git', 'annotation'),
  taskBy: fc.constantFrom('name', 'git'),
  home: fc.constantFrom('plain', 'submodule'),
  via: fc.constantFrom('directly', 'file link', 'folder link', 'two links'),
  suffix: fc.constantFrom('.yaml', '.tekton'),
});
const version = fc.record({
  mode: fc.constantFrom('a', 'b'),
  isStrict: fc.boolean(),
  linksToOther: fc.boolean(),
  isThere: fc.constantFrom(true, true, false),
});

function filesOf(index, { reference, taskBy, home, via, suffix }, { mode, isStrict, linksToOther, isThere }) {
  const [name, work] = [`p${index}`, `work${index}`];
  const store = `${home === 'submodule' ? 'vendor' : 'store'}/${name}`;
  const folder = `${store}/${linksToOther && via !== 'directly' ? 'other' : 'own'}`;
  const taskRef = taskBy === 'git' ? fromGit(`${store}/task${suffix}`) : { name: work };
  const [path, links] = {
    directly: [`${folder}/p${suffix}`, {}],
    'file link': [`ci/${name}.yaml`, { [`ci/${name}.yaml`]: { link: `${folder}/p${suffix}` } }],
    'folder link': [`ci/${name}/p${suffix}`, { [`ci/${name}`]: { link: folder } }],
    'two links': [
      `ci/${name}.yaml`,
      { [`ci/${name}.yaml`]: { link: `hop${index}/p${suffix}` }, [`hop${index}`]: { link: folder } },
    ],
  }[via];
  const run = JSON.stringify({
    apiVersion: 'tekton.dev/v1',
    kind: 'PipelineRun',
    metadata: {
      name: `run${index}`,
      annotations: reference === 'annotation' ? { 'pipelinesascode.tekton.dev/pipeline': path } : {},
    },
    spec: { pipelineRef: reference === 'git' ? fromGit(path) : { name } },
  });
  return {
    [`${store}/own/p${suffix}`]: pipelineWith(name, mode, taskRef),
    [`${store}/other/p${suffix}`]: pipelineWith(name, 'c', taskRef),
    [`${store}/task${suffix}`]: taskWith(work, isStrict),
    [`ci/${work}.yaml`]: { link: `${store}/task${suffix}` },
    ...links,
    [`ci/run${index}.yaml`]: isThere ? run : '# gone',
  };
}

test('a clean tree has no changes, and a changed one has those between two checkouts', async () => {
  const kinds = new Set();
  const parts = fc.array(fc.record({ shape, before: version, after: version }), { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(parts, fc.constantFrom('.', 'ci'), async (runs, path) => {
      const top = folderWith({ 'library/README': '', 'new/ci/always.yaml': pipelineWith('always', 'a') });
      const [root, library] = [join(top, 'new'), join(top, 'library')];
      const [git, inSubmodule] = [gitIn(root), gitIn(join(root, 'vendor'))];
      const checkOut = (side) => runs.forEach((run, index) => lay(root, filesOf(index, run.shape, run[side])));
      gitIn(library)('init', 'add .', 'commit -m first');
      git('init', `submodule add ${library} vendor`, `remote add origin ${REMOTE}`);
      checkOut('before');
      inSubmodule('add .', 'commit --allow-empty -m old', 'push origin HEAD:old');
      git('add .', 'commit -m old', 'clone --recurse-submodules . ../old');
      gitIn(join(top, 'old'))(`remote set-url origin ${REMOTE}`);
      expect(await changesOf(['--base', 'HEAD', path], root)).toEqual([]);
      checkOut('after');
      // Both sides get the same path from their own root, as they do with --base.
      const expected = await changesOf([join(top, 'old', path), join(root, path)], top);
      expect(await changesOf(['--base', 'HEAD', path], root)).toEqual(expected);
      inSubmodule('add .', 'commit --allow-empty -m new');
      git('add .', 'commit --allow-empty -m new');
      expect(await changesOf(['--base', 'HEAD', path], root)).toEqual([]);
      expect(await changesOf(['--base', 'HEAD~', path], root)).toEqual(expected);
      for (const { kind } of expected) kinds.add(kind);
    }),
    { seed: 15, numRuns: RUNS },
  );
  expect([...kinds]).toEqual(expect.arrayContaining(['pipeline-added', 'pipeline-removed', 'now-skipped', 'now-runs']));
}, 600_000);

/** A repository with one commit, in whose work tree the pipeline `p` has since changed. */
function changedRepository(files = {}, ...commands) {
  const root = join(folderWith(), 'repository');
  lay(root, { 'ci/p.yaml': pipelineWith('p', 'a'), ...files });
  const git = gitIn(root);
  git('init', ...commands, 'add .', 'commit -m first');
  lay(root, { 'ci/p.yaml': pipelineWith('p', 'b') });
  return { root, git };
}
const pipelinesIn = async (words, cwd) => [
  ...new Set(
    (await changesOf(words, cwd)).map(({ pipeline, kind }) =>
      kind.startsWith('pipeline') ? `${pipeline} ${kind}` : pipeline,
    ),
  ),
];

test('an absolute path may lead through a linked folder, as may the current one', async () => {
  const { root } = changedRepository();
  const link = join(folderWith(), 'link');
  symlinkSync(root, link);
  expect(await pipelinesIn(['--base', 'HEAD', join(link, 'ci')], root)).toEqual(['p']);
  expect(await pipelinesIn(['--base', 'HEAD', join(link, 'ci/*.yaml')], link)).toEqual(['p']);
});

test('main... is where the branch left main', async () => {
  const { root, git } = changedRepository();
  git('switch -c work', 'commit -am mine', 'switch main');
  lay(root, { 'ci/theirs.yaml': pipelineWith('theirs', 'a') });
  git('add .', 'commit -m theirs', 'switch work');
  expect(await pipelinesIn(['--base', 'main'], root)).toEqual(['p', 'theirs pipeline-removed']);
  for (const base of ['main...', 'main...HEAD']) expect(await pipelinesIn(['--base', base], root)).toEqual(['p']);
  expect((await plumbline('diff --base work...main', root)).err).toContain('must end at HEAD');
  git('switch --orphan alone', 'commit --allow-empty -m alone');
  expect((await plumbline('diff --base main...', root)).err).toContain('no commit in common');
});

test('a blobless clone downloads only the old files that are read', async () => {
  const others = (text) => ({ 'data.bin': text, 'elsewhere/big.json': `"${text}"` });
  const { root, git } = changedRepository(others('old'));
  lay(root, others('new'));
  git('commit -am second', 'config uploadpack.allowFilter true', `clone --filter=blob:none file://${root} ../clone`);
  const clone = join(root, '../clone');
  const missing = () => gitIn(clone)('rev-list --objects --all --missing=print').match(/^\?.*/gm);
  expect(missing()).toHaveLength(3);
  // With the server gone, the failure is not taken for a new pipeline.
  gitIn(clone)('remote set-url origin /no/such/place');
  expect(await plumbline('diff --base HEAD~ ci', clone, GIT_ENV)).toMatchObject({
    status: 2,
    err: expect.stringContaining('old version of ci/p.yaml'),
  });
  gitIn(clone)(`remote set-url origin file://${root}`);
  expect(await pipelinesIn(['--base', 'HEAD~', 'ci'], clone)).toEqual(['p']);
  expect(missing()).toHaveLength(2);
});

test('what git ignores, or leaves out of a sparse checkout, is the same on both sides', async () => {
  const { root, git } = changedRepository({ 'far/q.yaml': pipelineWith('q', 'a') });
  lay(root, { '.git/info/exclude': 'scratch\n', 'ci/scratch/r.yaml': pipelineWith('r', 'a') });
  git('sparse-checkout set ci');
  expect(await pipelinesIn(['--base', 'HEAD'], root)).toEqual(['p']);
  expect((await plumbline('diff --base HEAD ci/scratch', root)).err).toContain('ci/scratch is not tracked');
});

test("the old files go through git's filters, in a SHA-256 repository too", async () => {
  const rotate = 'tr\tA-Za-z\tN-ZA-Mn-za-m';
  const { root } = changedRepository(
    { '.gitattributes': '*.yaml filter=rotate eol=crlf\n', 'ci/q.yaml': pipelineWith('q', 'a') },
    `config filter.rotate.clean ${rotate}`,
    `config filter.rotate.smudge ${rotate}`,
  );
  expect(await pipelinesIn(['--base', 'HEAD'], root)).toEqual(['p']);
  rmSync(join(root, '.git'), { recursive: true });
  gitIn(root)('init --object-format=sha256', 'add .', 'commit -m first');
  lay(root, { 'ci/p.yaml': pipelineWith('p', 'a') });
  expect(await pipelinesIn(['--base', 'HEAD'], root)).toEqual(['p']);
});

test('a submodule that was never cloned is empty, and one that was removed is read from its kept clone', async () => {
  const library = folderWith({ 'q.yaml': pipelineWith('q', 'a') });
  gitIn(library)('init', 'add .', 'commit -m first');
  const { root, git } = changedRepository({}, `submodule add ${library} vendor`);
  git('submodule deinit --all');
  expect(await pipelinesIn(['--base', 'HEAD'], root)).toEqual(['p']);
  git('rm vendor');
  expect(await pipelinesIn(['--base', 'HEAD'], root)).toEqual(['p', 'q pipeline-removed']);
});

test('a submodule that lacks its old commit is an error, and not an empty folder', async () => {
  const library = folderWith({ 'q.yaml': pipelineWith('q', 'a') });
  gitIn(library)('init', 'add .', 'commit -m first');
  const { root, git } = changedRepository({}, `submodule add ${library} vendor`);
  git(`update-index --cacheinfo 160000,${'1'.repeat(40)},vendor`, 'commit -m lost');
  expect(await plumbline('diff --base HEAD', root)).toMatchObject({
    status: 2,
    err: expect.stringContaining('the submodule vendor lacks'),
  });
});

test("the config's Tasks are taken from the work tree if the revision has none there, and a loop of links ends", async () => {
  const { root } = changedRepository({ 'ci/q.yaml': pipelineWith('q', 'a'), 'ci/loop.yaml': { link: 'ci/loop.yaml' } });
  lay(root, {
    'ci/p.yaml': pipelineWith('p', 'a'),
    'plumbline.yaml': 'taskPaths: [added/tasks]',
    'added/tasks/t.yaml': taskWith('work', true),
  });
  expect(await pipelinesIn(['--base', 'HEAD', 'ci'], root)).toEqual([]);
});
