import { expect, test } from 'vitest';
import { findingsIn } from '../../../support/findings.ts';
import { isIn, pipeline, resource, task } from '../../../support/pipelines.ts';

const run = (spec, tasks, more) => resource('PipelineRun', 'demo', { ...spec, pipelineSpec: { tasks, ...more } });
const soak = (timeout) => task('soak', { timeout });
const LONG_STEP = { steps: [{ name: 'wait', image: 'busybox', timeout: '3h' }] };
/** Each as its level and the timeout that wins. */
const found = (text) =>
  findingsIn({ 'demo.yaml': text }, 'wiring/timeout').map(
    ({ severity, message }) => `${severity}: ${message.split(': ')[1]}`,
  );

test.each([
  [run({ timeouts: { pipeline: '5h', tasks: '2h' } }, [soak('4h')]), 'timeouts.tasks'],
  [
    run({ timeouts: { pipeline: '5h', tasks: '4h30m' } }, [task('first')], { finally: [soak('2h')] }),
    'timeouts.pipeline less timeouts.tasks',
  ],
  [run({ timeouts: { pipeline: '5h' } }, [soak()]), "the task's default timeout"],
  [run({ taskRunSpecs: [{ pipelineTaskName: 'soak', timeout: '0s' }] }, [soak()]), "the run's default timeout"],
  [pipeline({ tasks: [task('soak', { timeout: '2h', taskSpec: LONG_STEP })] }), 'the timeout of "soak"'],
  [
    pipeline({ tasks: [{ name: 'inner', timeout: '3h', pipelineSpec: { tasks: [soak()] } }] }),
    "a child pipeline's default timeout",
  ],
  [resource('TaskRun', 'demo', { taskSpec: LONG_STEP }), "the run's default timeout"],
])('names the timeout that wins (%#)', (text, winner) => {
  expect(found(text)).toEqual([`warning: ${winner} wins`]);
});

test.each(
  Object.entries({
    'a Pipeline with no run': pipeline({ tasks: [soak('4h')] }),
    'a long task that the run switches off': run({ params: [{ name: 'soak', value: 'off' }] }, [
      task('first'),
      { ...soak('4h'), when: [isIn('$(params.soak)', 'full')] },
    ]),
    'a run with no limit': run({ timeouts: { pipeline: '0' } }, [soak('4h')]),
    'timeouts.tasks, which the tasks get': run({ timeouts: { pipeline: '5h', tasks: '4h' } }, [soak()]),
    'time for tasks in a row': run({ timeouts: { pipeline: '2h' } }, [soak(), task('next', { runAfter: ['soak'] })]),
    'only the outer limit': run({ timeouts: { pipeline: '2h' } }, [soak('0')]),
    'a template': run({ timeouts: { pipeline: '{{ .Values.limit }}' } }, [soak('4h')]),
  }),
)('accepts %s', (_, text) => {
  expect(found(text)).toEqual([]);
});

test("v1beta1's single timeout, and a lowered timeout, are notes", () => {
  expect(found(run({ timeout: '12h' }, [soak()]).replace('/v1', '/v1beta1'))).toEqual([
    "info: the task's default timeout wins",
  ]);
  expect(found(run({ timeouts: { pipeline: '10m' } }, [soak('20m')]))).toEqual(['info: timeouts.pipeline wins']);
});

test.each([
  ['30m', 'info'],
  ['2h', 'warning'],
])("a caller that gives a shared Task's long step %s gets a finding of the level %s", (timeout, level) => {
  const caller = pipeline({ tasks: [{ name: 'soak', timeout, taskRef: { name: 'long' } }] });
  expect(found(`${resource('Task', 'long', LONG_STEP)}---\n${caller}`)).toEqual([
    `${level}: the timeout of "soak" wins`,
  ]);
});
