import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../../support/cases.ts';
import { ON_HOST, run as runText } from '../../runner/support.ts';
import { folderWith, plumbline } from '../../support/cli.ts';
import { ENGINES } from '../../support/containers.ts';
import { pipeline, task } from '../../support/pipelines.ts';

const EXAMPLES = ['defaults', 'skip-branch'].flatMap((folder) =>
  readdirSync(join(ROOT, 'examples', folder))
    .filter((name) => !name.endsWith('.plumbline.yaml'))
    .map((name) => `${folder}/${name}`),
);

async function expectSameEnding(text, flags, where) {
  const cwd = folderWith({ 'source.yaml': text });
  expect((await plumbline('compile source.yaml --out compiled.yaml', cwd)).status).toBe(0);
  const run = async (file) => {
    const { json, err } = await runText(readFileSync(join(cwd, file), 'utf8'), flags, where);
    const { status, results, tasks } = json();
    expect(status, err).toBe('Succeeded');
    const ran = Object.entries(tasks).filter(
      ([name, { runs = [] }]) =>
        !name.startsWith('plumbline-') &&
        runs.some(({ steps }) =>
          steps.some((step) => !step.name.startsWith('plumbline-') && step.state === 'Succeeded'),
        ),
    );
    return { results, ran: ran.map(([name]) => name) };
  };
  const wanted = await run('source.yaml');
  expect(await run('compiled.yaml')).toEqual(wanted);
  expect(wanted.ran).not.toEqual([]);
  return wanted.results;
}

for (const { title, options: where, isThere } of [
  { title: 'the host', options: { executor: ON_HOST }, isThere: true },
  ...ENGINES,
]) {
  describe.skipIf(!isThere)(`with ${title}`, () => {
    test.for(EXAMPLES)('the example %s ends as its source does', async (path) => {
      const text = readFileSync(join(ROOT, 'examples', path), 'utf8');
      const params = [...text.matchAll(/ -p (\S+)/g)].flatMap(([, param]) => ['-p', param]);
      for (const flags of params.length > 0 ? [[], params] : [[]]) await expectSameEnding(text, flags, where);
    });

    test('the added scripts keep any text in arrays and objects', async () => {
      const text = 'a "b" \\ %s é€\n\t';
      const properties = { url: { type: 'string' }, digest: { type: 'string', default: '$x "' } };
      const writes = [
        { name: 'list', type: 'array' },
        { name: 'object', type: 'object', properties },
      ];
      const script = [
        `printf %s '${JSON.stringify([text, ''])}' >$(results.list.path)`,
        `printf %s '${JSON.stringify({ url: text })}' >$(results.object.path)`,
      ].join('\n');
      const results = [
        { name: 'list', value: '$(tasks.a.results.list || [])' },
        { name: 'object', value: '$(tasks.a.results.object || {url=u, digest=d})' },
      ];
      expect(await expectSameEnding(pipeline({ tasks: [task('a', { writes, script })], results }), [], where)).toEqual({
        list: [text, ''],
        object: { url: text, digest: '$x "' },
      });
    });
  });
}
