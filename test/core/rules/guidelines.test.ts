import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { briefly, findingsOn } from '../../support/findings.ts';
import { isIn, notIn, out, pipeline, task } from '../../support/pipelines.ts';

const withConsumer = (step) =>
  pipeline({
    tasks: [
      task('probe'),
      task('fetch', { when: [isIn(out('probe'), 'go')] }),
      task('use', {
        params: { file: out('fetch') },
        taskSpec: { params: [{ name: 'file' }], steps: [{ image: 'busybox', ...step }] },
      }),
    ],
  });
const env = [{ name: 'FILE', value: '$(params.file)' }];

test.each([
  { env, script: 'if [ "x$FILE" = "x" ]; then exit 0; fi' },
  { env, script: 'if [ ${#FILE} -eq 0 ]; then exit 0; fi' },
  { script: 'if [ -z "$(params.file)" ]; then exit 0; fi' },
  { script: '[[ "$(params.file)" == "" ]] && exit 0' },
  { script: 'name="$(params.file)"\n[ -n "$name" ] || exit 0' },
  { env, script: 'test -z "${FILE:-}" && exit 0' },
  { env, script: 'case "$FILE" in\n  "") exit 0 ;;\nesac' },
  { env, script: '#!/usr/bin/env python3\nimport os, sys\nif not os.environ["FILE"]:\n  sys.exit(0)' },
  { args: ['$(params.file)'], script: '[ -z "$1" ] && exit 0' },
  { when: [notIn('$(params.file)', '')], script: 'work' },
])('a consumer copes through %j', (step) => {
  expect(findingsOn(withConsumer(step), 'when/')).toEqual([]);
});

test.each([
  { script: 'cat "$(params.file)"' },
  { env, script: '[ -z "$OTHER" ] && exit 0\ncat "$FILE"' },
  { script: '[ -z "$(params.filename)" ] && exit 0' },
  { env, script: '# [ -z "$FILE" ] && exit 0\ncat "$FILE"' },
  { env, script: '[ "x$FILE" = "y" ] && exit 0' },
])('a consumer does not cope through %j', (step) => {
  expect(briefly(findingsOn(withConsumer(step), 'when/'))).toEqual(['when/unguarded-consumer use']);
});

const mixed = (when) =>
  pipeline({
    params: [{ name: 'mode' }],
    tasks: [task('a'), task('b', { when, params: { x: out('a') }, writes: [] }), task('c', { runAfter: ['b'] })],
  });

test('the preset makes them errors', () => {
  const text = mixed([isIn(out('a'), 'go')]);
  expect(
    [{}, { preset: 'when-guidelines' }].map((settings) => findingsOn(text, 'when/', settings)[0].severity),
  ).toEqual(['info', 'error']);
});

test('the remedy exits early exactly when the guard is false', () => {
  const [{ help }] = findingsOn(
    mixed([notIn(out('a'), '', '$x "y"'), { cel: "'$(params.mode)' == 'a' || '$(params.mode)' in ['b']" }]),
    'when/',
    { preset: 'when-guidelines' },
  );
  const script = `${help.slice(help.indexOf('script: |') + 9)}\necho ran`;
  const ran = (X, MODE) => String(execFileSync('sh', ['-c', script], { env: { X, MODE } })) === 'ran\n';
  expect([ran('v', 'a'), ran('v', 'b'), ran('v', 'c'), ran('', 'a'), ran('$x "y"', 'a')]).toEqual([
    true,
    true,
    false,
    false,
    false,
  ]);
});
