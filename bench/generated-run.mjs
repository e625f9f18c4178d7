// The dump of a large run, the same every time, in the shape that a cluster gives it.

const SCRIPT = `#!/bin/sh\nset -eu\n${'make build TARGET="$TARGET" >>"$(workspaces.source.path)/log"\n'.repeat(8)}`;
const taskSpec = {
  params: [{ name: 'input', type: 'string', default: '' }],
  results: [{ name: 'out', type: 'string' }],
  steps: [{ computeResources: {}, image: 'busybox', name: 'work', script: SCRIPT }],
};
const provenance = { featureFlags: { coschedule: 'workspaces', enableAPIFields: 'beta', maxResultSize: 4096 } };
const uidOf = (index) => `00000000-0000-4000-8000-${String(index).padStart(12, '0')}`;
const timeOf = (seconds) => new Date(Date.UTC(2026, 0, 1, 0, 0, seconds)).toISOString().replace('.000', '');
const conditions = (status, reason, message) => [
  { lastTransitionTime: timeOf(0), message, reason, status, type: 'Succeeded' },
];

function taskRun({ name }, index, fails) {
  const ended = timeOf(index + 1);
  const reason = fails ? 'Error' : 'Completed';
  return {
    apiVersion: 'tekton.dev/v1',
    kind: 'TaskRun',
    metadata: {
      creationTimestamp: timeOf(index),
      labels: {
        'app.kubernetes.io/managed-by': 'tekton-pipelines',
        'tekton.dev/memberOf': 'tasks',
        'tekton.dev/pipelineRun': 'large-run',
        'tekton.dev/pipelineRunUID': uidOf(0),
        'tekton.dev/pipelineTask': name,
      },
      name: `large-run-${name}`,
      namespace: 'ci',
      ownerReferences: [
        { apiVersion: 'tekton.dev/v1', controller: true, kind: 'PipelineRun', name: 'large-run', uid: uidOf(0) },
      ],
      resourceVersion: String(1000 + index),
      uid: uidOf(index + 1),
    },
    spec: {
      params: [{ name: 'input', value: 'on' }],
      serviceAccountName: 'default',
      taskRef: { kind: 'Task', name: 'work' },
      timeout: '1h0m0s',
    },
    status: {
      completionTime: ended,
      conditions: fails
        ? conditions('False', 'StepFailed', '"step-work" exited with code 2: Error')
        : conditions('True', 'Succeeded', 'All Steps have completed executing'),
      podName: `large-run-${name}-pod`,
      provenance,
      results: [{ name: 'out', type: 'string', value: 'on' }],
      startTime: timeOf(index),
      steps: [
        {
          container: 'step-work',
          imageID: `busybox@sha256:${'0123456789abcdef'.repeat(4)}`,
          name: 'work',
          terminated: { exitCode: fails ? 2 : 0, finishedAt: ended, reason, startedAt: timeOf(index) },
          terminationReason: reason,
        },
      ],
      taskSpec,
    },
  };
}

/** `count` tasks run, each after an earlier one and guarded on its result. The last fails, and stops a tenth as many. */
export function generatedRun(count) {
  const tasks = Array.from({ length: count * 1.1 }, (_, index) => {
    const result = `$(tasks.t${index < count ? index >> 1 : index - 1}.results.out)`;
    const reads = {
      params: [{ name: 'input', value: result }],
      when: [{ input: result, operator: 'in', values: ['on'] }],
    };
    return { name: `t${index}`, taskRef: { kind: 'Task', name: 'work' }, ...(index > 0 && reads) };
  });
  const [started, stopped] = [tasks.slice(0, count), tasks.slice(count)];
  const run = {
    apiVersion: 'tekton.dev/v1',
    kind: 'PipelineRun',
    metadata: { name: 'large-run', namespace: 'ci', uid: uidOf(0) },
    spec: { pipelineRef: { name: 'large' } },
    status: {
      childReferences: started.map(({ name, when }) => ({
        apiVersion: 'tekton.dev/v1',
        kind: 'TaskRun',
        name: `large-run-${name}`,
        pipelineTaskName: name,
        whenExpressions: when?.map((guard) => ({ ...guard, input: 'on' })),
      })),
      completionTime: timeOf(count),
      conditions: conditions(
        'False',
        'Failed',
        `Tasks Completed: ${count} (Failed: 1, Cancelled 0), Skipped: ${stopped.length}`,
      ),
      pipelineSpec: { tasks },
      skippedTasks: stopped.map(({ name, when }) => ({
        name,
        reason: 'PipelineRun was stopping',
        whenExpressions: when,
      })),
      startTime: timeOf(0),
    },
  };
  const items = started.map((task, index) => taskRun(task, index, index === count - 1));
  return { run, taskRuns: { apiVersion: 'v1', items, kind: 'List' } };
}
