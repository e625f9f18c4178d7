import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { configSchema } from '../../../src/core/formats/config-schema.ts';
import { readData } from '../../../src/core/formats/read-data.ts';
import { plumbline } from '../../support/cli.ts';
import { pipeline, task } from '../../support/pipelines.ts';

const installing = (version) =>
  `resources: [https://example.test/tekton-releases/pipeline/previous/v${version}/release.yaml]\n`;
const REPOSITORY = {
  'ci/pipeline.yaml': pipeline({
    tasks: [{ name: 'a', taskRef: { name: 'elsewhere' } }, task('b', { when: [{ cel: "'a' == 'a'" }] })],
  }),
  'cluster/kustomization.yaml': installing('1.3.2'),
  'cluster/flags.yaml':
    'apiVersion: v1\nkind: ConfigMap\nmetadata:\n  name: feature-flags\n  namespace: tekton-pipelines\ndata: {}\n',
  'charts/ci/Chart.yaml': 'name: ci\n',
  'charts/ci/templates/task.yaml': 'apiVersion: tekton.dev/v1\nkind: Task\nmetadata:\n  name: {{ .Release.Name }}\n',
};

test('init sets what the repository shows, and check then follows it', async () => {
  const { cwd, status } = await plumbline('init', REPOSITORY);
  const text = readFileSync(join(cwd, 'plumbline.yaml'), 'utf8');
  expect([status, parse(text)]).toEqual([0, { version: 1, tekton: '1.3.2', featureFlags: 'cluster/flags.yaml' }]);
  expect(text).toMatch(/1 of \d Task calls[^]*path: "charts\/ci"[^]*# baseline:/);
  expect((await plumbline('check', cwd)).out).toContain('enable-cel-in-whenexpression');
});

test('every setting that it offers is valid once its comment sign is taken off', async () => {
  const { out } = await plumbline('init --dry-run', { ...REPOSITORY, 'other/kustomization.yaml': installing('1.6.0') });
  expect(parse(out).tekton).toBeUndefined();
  const { data } = readData(configSchema, { path: 'plumbline.yaml', text: out.replace(/^# (?=[a-z]\w+:| {2})/gm, '') });
  expect(Object.keys(data).sort()).toEqual([
    'baseline',
    'charts',
    'featureFlags',
    'ignore',
    'preset',
    'rules',
    'taskPaths',
    'tekton',
    'version',
  ]);
});

test("it reads the channel of OpenShift's operator, and a file's name stays text", async () => {
  const subscription =
    'kind: Subscription\nspec:\n  channel: pipelines-1.20\n  name: openshift-pipelines-operator-rh\n';
  const { out } = await plumbline('init --dry-run', { 'a\npreset: when-guidelines #.yaml': subscription });
  expect(parse(out)).toEqual({ version: 1, tekton: 'openshift-1.20' });
});

test('it works in an empty folder, and never overwrites', async () => {
  const { cwd, status } = await plumbline('init');
  writeFileSync(join(cwd, 'plumbline.yaml'), '# mine\n');
  expect([status, (await plumbline('init', cwd)).status]).toEqual([0, 2]);
  expect(readFileSync(join(cwd, 'plumbline.yaml'), 'utf8')).toBe('# mine\n');
});
