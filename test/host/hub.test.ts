import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { folderWith, plumbline } from '../support/cli.ts';
import { named, ON_PUSH, pacRun, tekton, yamlOf } from '../support/events.ts';

const VERSIONS = [
  { version: '0.9.0' },
  { version: '0.9.1' },
  { version: '0.10.0' },
  { version: '1.0.0', prerelease: true },
];
/** Each version needs a param that is named for it. */
const definition = (version) =>
  yamlOf(
    tekton('Task', 'lint', { params: [{ name: `v${version.replaceAll('.', '-')}` }], steps: [{ image: 'busybox' }] }),
  );

function answerTo(url) {
  const [isArtifact, exact] =
    /^\/api\/v1\/packages\/tekton-task\/tekton-catalog-tasks\/lint(?:\/([\d.]+))?$/.exec(url) ?? [];
  if (isArtifact) return { available_versions: VERSIONS, data: { manifestRaw: definition(exact ?? '0.10.0') } };
  const [isTekton, short] = /^\/v1\/resource\/Tekton\/task\/lint(?:\/([\d.]+)\/yaml)?$/.exec(url) ?? [];
  return isTekton && { data: { versions: [{ version: '0.9' }], yaml: short && definition(short) } };
}

async function hub() {
  const server = createServer((request, response) =>
    response.writeHead(answerTo(request.url) ? 200 : 404).end(JSON.stringify(answerTo(request.url))),
  );
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  const url = `http://127.0.0.1:${server.address().port}`;
  return { ARTIFACT_HUB_API: url, TEKTON_HUB_API: url, PLUMBLINE_CACHE: folderWith() };
}

const byResolver = (params) => ({
  'a.yaml': yamlOf(
    tekton('TaskRun', 'r', { taskRef: { resolver: 'hub', params: named({ name: 'lint', ...params }) } }),
  ),
});
const byAnnotation = (task) => ({
  '.tekton/a.yaml': yamlOf(
    pacRun('a', { ...ON_PUSH, task }, { pipelineSpec: { tasks: [{ name: 'a', taskRef: { name: 'lint' } }] } }),
  ),
});

test.each([
  [byResolver({ version: '0.9' }), '"v0-9-0"'],
  [byResolver({ version: '~> 0.9.0' }), '"v0-9-1"'],
  [byResolver({ version: '>= 0.9' }), '"v0-10-0"'],
  [byResolver({ version: '0.9.0', type: 'tekton' }), '"v0-9"'],
  [byResolver({ version: '> 2' }), 'no version that meets "> 2"'],
  [byResolver({ version: 'latest' }), 'answers 404'],
  [byAnnotation('lint'), '"v0-10-0"'],
  [byAnnotation('[lint:0.9.1]'), '"v0-9-1"'],
])('--fetch gets the version that is asked for, number %#', async (files, text) => {
  expect((await plumbline('check --fetch', files, await hub())).out).toContain(text);
});

test('what was fetched serves a run without --fetch, and nothing is fetched unasked', async () => {
  const [files, env] = [byResolver({ version: '0.9' }), await hub()];
  expect((await plumbline('check', files, env)).out).toContain('use --fetch');
  await plumbline('check --fetch', files, env);
  expect((await plumbline('check', files, env)).out).toContain('"v0-9-0"');
});
