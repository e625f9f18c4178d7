import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../../support/cases.ts';
import { folderWith, plumbline } from '../../support/cli.ts';
import { FILES, PIPELINE, TASK } from '../../support/editing.ts';
import { positionIn, startServer } from '../../support/lsp.ts';
import { pipeline } from '../../support/pipelines.ts';

const [P, T] = ['pipeline.yaml', 'task.yaml'];
const CASCADE = 'flow/skip-cascade';
const NEEDS_MORE = TASK.replace('  params:\n', '  params:\n    - name: token\n');
const expectSoon = (value) => expect.poll(value, { timeout: 20_000, interval: 20 });
const after = (text, piece) => positionIn(text, text.indexOf(piece) + piece.length);

test('a diagnostic has its rule, its related places and a manual that opens, and a note is a hint', async () => {
  const noted = pipeline({ tasks: [{ name: 'a', taskRef: { name: 'kept-elsewhere' } }] });
  const server = await startServer({ ...FILES, 'noted.yaml': noted });
  await expectSoon(() => server.rulesIn(P)).toEqual([CASCADE]);
  const diagnostics = server.published.get(server.uriOf(P));
  const cascade = diagnostics.find(({ code }) => code === CASCADE);
  expect(cascade.relatedInformation[0]).toMatchObject({
    message: 'this guard skips "make"',
    location: { uri: server.uriOf(P) },
  });
  expect(readFileSync(fileURLToPath(cascade.codeDescription.href), 'utf8')).toMatch(
    /^# flow\/skip-cascade\n\nA task is skipped/,
  );
  await expectSoon(() => server.published.get(server.uriOf('noted.yaml'))).toMatchObject([
    { code: 'wiring/unknown-task', severity: 4 },
  ]);
});

test("an unsaved edit of a Task updates its callers, and closing it goes back to the disk's text", async () => {
  const server = await startServer(FILES);
  await server.open(T, NEEDS_MORE);
  await expectSoon(() => server.rulesIn(P)).toContain('wiring/missing-param');
  await server.close(T);
  await expectSoon(() => server.rulesIn(P)).toEqual([CASCADE]);
});

test("a document that was never saved sees the folder's Tasks, and one outside the folder is checked by itself", async () => {
  const server = await startServer({ [T]: NEEDS_MORE });
  const outside = pathToFileURL(join(folderWith(), 'a.yaml')).href;
  await server.open('untitled:Untitled-1', PIPELINE);
  await server.open(outside, TASK.replace('steps', 'stpes'));
  await expectSoon(() => [server.rulesIn('untitled:Untitled-1'), server.rulesIn(outside)]).toEqual([
    ['wiring/missing-param'],
    ['admission/unknown-field'],
  ]);
});

test.each([
  ['its own watchers', {}],
  ["the editor's", { workspace: { didChangeWatchedFiles: { dynamicRegistration: true } } }],
])('changes on disk and to the config are followed, through %s', async (_, capabilities) => {
  const server = await startServer({ [P]: PIPELINE }, { capabilities });
  const change = async (path, act) => {
    act(join(server.cwd, path));
    if (capabilities.workspace)
      await server.connection.sendNotification('workspace/didChangeWatchedFiles', {
        changes: [{ uri: server.uriOf(path), type: 2 }],
      });
  };
  await expectSoon(() => server.rulesIn(P)).toEqual([CASCADE]);
  await change('tasks', (path) => {
    mkdirSync(path);
    writeFileSync(join(path, T), NEEDS_MORE);
  });
  await expectSoon(() => server.rulesIn(P)).toEqual(['wiring/missing-param']);
  await change('plumbline.yaml', (path) => writeFileSync(path, 'rules: {"wiring/*": off}'));
  await expectSoon(() => server.rulesIn(P)).toEqual([]);
  await change('plumbline.yaml', (path) => writeFileSync(path, 'rlues: {}'));
  await expectSoon(() => [server.rulesIn(P), server.rulesIn('plumbline.yaml').length]).toEqual([
    ['wiring/missing-param'],
    1,
  ]);
  await change('tasks', (path) => rmSync(path, { recursive: true }));
  await expectSoon(() => server.rulesIn(P)).toEqual([CASCADE]);
});

test("the config's baseline hides its findings", async () => {
  const { cwd } = await plumbline('check --write-baseline b.json', FILES);
  writeFileSync(join(cwd, 'plumbline.yaml'), 'baseline: b.json');
  const server = await startServer(cwd);
  await server.open(P, PIPELINE.replace('name: announce', 'name: announce\n      retries: many'));
  await expectSoon(() => server.rulesIn(P)).toEqual(['admission/wrong-type']);
});

test.each([
  ['emoji', (text) => text],
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['a byte order mark', (text) => `\uFEFF${text}`],
])('positions are right with %s', async (_, written) => {
  const text = written(
    '{apiVersion: tekton.dev/v1, kind: Task, metadata: {labels: {a: "🚀🚀"}, name: Bad},\n spec: {description: "🚀", params: [{name: p}], steps: [{image: $(params.p)}]}}\n',
  );
  const server = await startServer({});
  await server.open(T, text);
  await expectSoon(() => server.published.get(server.uriOf(T))?.map(({ range }) => range.end)).toEqual([
    after(text, 'Bad'),
  ]);
  expect((await server.ask('definition', T, after(text, '$(params.p')))[0].range.end).toEqual(after(text, '{name: p'));
});

test("it is silent on YAML that is not Tekton's", async () => {
  const server = await startServer(FILES);
  const text = 'apiVersion: v1\nkind: Pod\nspec:\n  volumes: [\n  ';
  await server.open('pod.yaml', text);
  await expectSoon(() => server.rulesIn(P)).toEqual([CASCADE]);
  const answers = await Promise.all(
    ['hover', 'completion', 'documentSymbol'].map((method) => server.ask(method, 'pod.yaml', after(text, 'vol'))),
  );
  expect([server.published.get(server.uriOf('pod.yaml')), ...answers]).toEqual([undefined, null, null, []]);
});

test('a request that fails costs only itself, and a rename says why', async () => {
  const server = await startServer(FILES);
  await server.open(P, PIPELINE);
  await expect(server.ask('rename', P, after(PIPELINE, 'name: make'), { newName: 'push' })).rejects.toThrow(
    'the name "push" is taken',
  );
  await expect(server.ask('codeAction', P, undefined)).rejects.toMatchObject({ code: -32603 });
  await server.change(P, `${PIPELINE}a: ${'['.repeat(100_000)}\0`);
  await expectSoon(() => server.rulesIn(P)).toEqual([expect.stringMatching(/^yaml\//)]);
  await server.change(P, PIPELINE);
  expect((await server.ask('hover', P, after(PIPELINE, 'name: make'))).contents.value).toContain('runs when');
  expect((await server.ask('plumbline/page', P, after(PIPELINE, 'name: make'))).html).toContain(
    '<title>release</title>',
  );
  expect((await server.ask('inlayHint', P, undefined)).map(({ label }) => label)).toContain(
    'can be skipped by its guard',
  );
});

test('a fetched Task comes from the cache alone, opens read-only, and cannot be renamed', async () => {
  let requests = 0;
  const host = createServer((_, response) => response.end(TASK, () => requests++));
  await new Promise((resolve) => host.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void host.close());
  const text = PIPELINE.replace(
    '{name: build}',
    `{resolver: http, params: [{name: url, value: "http://127.0.0.1:${host.address().port}/build.yaml"}]}`,
  );
  const [cwd, env, position] = [
    folderWith({ [P]: text }),
    { PLUMBLINE_CACHE: folderWith() },
    after(text, 'results.im'),
  ];
  const first = await startServer(cwd, { env });
  await first.open(P, text);
  expect([await first.ask('definition', P, position), requests]).toEqual([[], 0]);
  await plumbline('check --fetch', cwd, env);
  const server = await startServer(cwd, { env });
  await server.open(P, text);
  const path = fileURLToPath((await server.ask('definition', P, position))[0].uri);
  expect([readFileSync(path, 'utf8'), statSync(path).mode & 0o222, requests]).toEqual([TASK, 0, 1]);
  await expect(server.ask('rename', P, position, { newName: 'x' })).rejects.toThrow('was fetched');
});

test('it ends when it is told to', async () => {
  const { connection, child } = await startServer(FILES);
  const ended = new Promise((resolve) => child.on('exit', resolve));
  await connection.sendRequest('shutdown');
  await connection.sendNotification('exit');
  expect(await ended).toBe(0);
});

test('the other commands have none of the server in their bundle', () => {
  const has = (bundle) =>
    readFileSync(join(ROOT, 'dist', bundle), 'utf8')
      .replaceAll('\\\n', '')
      .includes('textDocument/publishDiagnostics');
  expect([has('cli.cjs'), has('plumbline.cjs'), has('lsp.cjs')]).toEqual([false, false, true]);
});
