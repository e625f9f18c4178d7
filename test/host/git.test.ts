import { readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { GitFetcher } from '../../src/host/remote/git.ts';
import { taskMarked } from '../core/resolve/lookups.ts';
import { folderWith } from '../support/cli.ts';
import { gitIn } from '../support/git.ts';
import { serve, userWith } from './fetching.ts';

function repository(hash = 'sha1') {
  const folder = folderWith({ 'tasks/t.yaml': taskMarked('old') });
  const git = gitIn(folder);
  symlinkSync('tasks/t.yaml', join(folder, 'link.yaml'));
  git(`init --object-format=${hash}`, 'add .', 'commit -m old', 'tag -a v1 -m v1');
  const firstCommit = git('rev-parse HEAD');
  writeFileSync(join(folder, 'tasks/t.yaml'), taskMarked('new'));
  git('commit -am new');
  return { url: `file://${folder}`, firstCommit, git };
}

test.each([
  [true, 'sha1'],
  [false, 'sha1'],
  [true, 'sha256'],
])('branches, tags, commits and links (the server filters: %s; %s)', async (filters, hash) => {
  const [{ url, firstCommit, git }, user] = [repository(hash), userWith()];
  git(`config uploadpack.allowFilter ${filters}`);
  const at = (revision, pathInRepo = '/tasks/t.yaml') => user.fetch('git', { url, revision, pathInRepo });
  expect(await Promise.all([at(''), at('v1'), at(firstCommit), at('main', 'link.yaml')])).toEqual([
    'new',
    'old',
    'old',
    'new',
  ]);
  expect(await user.offline('git', { url, revision: 'v1', pathInRepo: 'tasks/t.yaml' })).toBe('old');
});

test.each([
  [{ revision: 'gone' }, /git says: couldn't find remote ref gone/],
  [{ pathInRepo: 'gone.yaml' }, /no such file/],
  [{ pathInRepo: 'tasks' }, /no such file/],
])('%j fails with the reason', async (params, reason) => {
  expect(await userWith().fetch('git', { url: repository().url, pathInRepo: 'tasks/t.yaml', ...params })).toMatch(
    reason,
  );
});

test.each([
  { url: '--upload-pack=true' },
  { url: 'ext::true' },
  { url: 'ssh://-oProxyCommand=true/x' },
  { url: 'git@-oProxyCommand=true:x' },
  { revision: '--upload-pack=true' },
  { revision: 'main:refs/heads/x' },
  { pathInRepo: 'a\nb' },
])('%j never reaches git', async (params) => {
  const user = userWith({}, { PATH: '' });
  const answer = await user.fetch('git', { url: `file://${user.home}`, pathInRepo: 't.yaml', ...params });
  expect(answer).toContain(`its ${Object.keys(params)[0]} cannot be`);
});

test("the user's credential helper answers a server that asks", async () => {
  const server = await serve((request, response) =>
    response.writeHead(request.headers.authorization ? 404 : 401, { 'www-authenticate': 'Basic realm="git"' }).end(),
  );
  const user = userWith({
    '.gitconfig': '[credential]\nhelper = store',
    '.git-credentials': `http://me:secret@${server.host}\n`,
  });
  await user.fetch('git', { serverURL: server.url, org: 'acme', repo: 'ci', pathInRepo: 't.yaml' });
  expect(server.requests.at(-1)).toEqual({
    url: expect.stringMatching(/^\/acme\/ci\/info/),
    authorization: `Basic ${btoa('me:secret')}`,
  });
});

test("in a hook, the user's own repository is left alone", async () => {
  const own = folderWith();
  const user = userWith({}, { GIT_DIR: own, GIT_OBJECT_DIRECTORY: own, GIT_WORK_TREE: own });
  expect(await user.fetch('git', { url: repository().url, pathInRepo: 'tasks/t.yaml' })).toBe('new');
  expect(readdirSync(own)).toEqual([]);
});

test('a repository past the size limit is refused', async () => {
  const fetcher = new GitFetcher(100);
  const context = { env: userWith().env, signal: new AbortController().signal, retrying: (_, exchange) => exchange() };
  await expect(
    fetcher.fetch({ url: repository().url, revision: 'main', path: 'tasks/t.yaml' }, context),
  ).rejects.toThrow('larger than');
  fetcher.close();
});
