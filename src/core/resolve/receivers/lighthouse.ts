/**
 * What Lighthouse, the trigger of Jenkins X, makes of a file before Tekton sees it. A step whose image starts with
 * `uses:` is inherited from another file, along with that file's params, results and workspaces. That file is not
 * followed, so whatever it may declare is taken to be declared.
 */
import type { Resource, TaskSpec } from '../../tekton/model.ts';
import type { Target } from '../../tekton/references.ts';
import { templateOf } from '../../tekton/template.ts';
import { taskSpecsIn } from '../../tekton/walk.ts';
import { memoize } from '../../text/memoize.ts';
import { changeMaps, mapAt, withField, withItems, withText } from '../../yaml/changed-nodes.ts';
import {
  field,
  mapField,
  type MapNode,
  mapsField,
  scalarAt,
  scalarField,
  scalarsIn,
  textField,
} from '../../yaml/nodes.ts';

/** Lighthouse gives these to every run and every task. */
export const LIGHTHOUSE_PARAMS =
  `BUILD_ID JOB_NAME JOB_SPEC JOB_TYPE PULL_BASE_REF PULL_BASE_SHA PULL_NUMBER PULL_PULL_REF
  PULL_PULL_SHA PULL_REFS REPO_NAME REPO_OWNER REPO_URL`.split(/\s+/);

const OWN_RESULT = /^results\.([\w-]+)\.path$/;
/** A templated name could be any name, so no check calls a workspace undeclared beside this one. */
const INHERITED_WORKSPACE = { name: '{{ inherited }}', optional: true };

function isInherited(step: MapNode, taskSpec: MapNode): boolean {
  const image = textField(step, 'image') || textField(mapField(taskSpec, 'stepTemplate'), 'image');
  return image?.startsWith('uses:') === true;
}

function inherits(taskSpec: MapNode | undefined): boolean {
  return taskSpec !== undefined && mapsField(taskSpec, 'steps').some((step) => isInherited(step, taskSpec));
}

/** The Tasks in a resource that Lighthouse completes from other files. */
export const inheritingTasks = memoize((resource: Resource): readonly TaskSpec[] =>
  resource.receiver.name === 'lighthouse' ? taskSpecsIn(resource).filter(({ node }) => inherits(node)) : [],
);

function targetsIn(node: MapNode): Target[] {
  return scalarsIn(node).flatMap((scalar) => templateOf(scalar).references.map(({ target }) => target));
}

/** Declares each of `wanted` that the list under `key` lacks. */
function declare(spec: MapNode, key: string, wanted: readonly { name: string; type?: string }[]): MapNode {
  const declared = new Set(mapsField(spec, key).map((each) => textField(each, 'name')));
  const missing = [...new Map(wanted.map((each) => [each.name, each])).values()].filter(
    ({ name }) => !declared.has(name),
  );
  return withItems(
    spec,
    key,
    missing.map((each) => mapAt(spec, each)),
  );
}

/** Only the params that are read are declared, since one that nothing reads changes no answer. */
function withParams(spec: MapNode, isSupplied: (name: string) => boolean): MapNode {
  const tasks = [...mapsField(spec, 'tasks'), ...mapsField(spec, 'finally')];
  // A param that an embedded Task declares is not the pipeline's, where it is read inside that Task.
  const reads = tasks.length === 0 ? targetsIn(spec) : tasks.flatMap(readsFromPipeline);
  const params = reads.flatMap((target) =>
    target.kind === 'param' && target.key === undefined && isSupplied(target.name)
      ? { name: target.name, type: target.index === undefined ? 'string' : 'array' }
      : [],
  );
  return declare(spec, 'params', params);
}

function readsFromPipeline(task: MapNode): Target[] {
  const taskSpec = mapField(task, 'taskSpec');
  if (taskSpec === undefined) return targetsIn(task);
  const own = [...mapsField(taskSpec, 'params'), ...mapsField(task, 'params')].map((each) => textField(each, 'name'));
  return [
    ...targetsIn(withField(task, 'taskSpec', mapAt(task, {}))),
    ...targetsIn(taskSpec).filter((target) => target.kind !== 'param' || !own.includes(target.name)),
  ];
}

/** `name:suffix` inherits the step `name` once more, and calls it `name-suffix`. */
function withoutSuffix(step: MapNode): MapNode {
  const name = scalarField(step, 'name');
  return name === undefined
    ? step
    : withField(step, 'name', withText(name, name.text.replace(/(?<=.):(?=.)/, '-').replace(/:$/, '')));
}

function completeTask(taskSpec: MapNode, resultsRead: readonly string[]): MapNode {
  if (!inherits(taskSpec)) return taskSpec;
  const written = targetsIn(taskSpec).flatMap(
    (target) => (target.kind === 'other' && OWN_RESULT.exec(target.path)?.[1]) || [],
  );
  const renamed = changeMaps(taskSpec, 'steps', (step) => (isInherited(step, taskSpec) ? withoutSuffix(step) : step));
  const withResults = declare(
    renamed,
    'results',
    [...resultsRead, ...written].map((name) => ({ name })),
  );
  return withItems(withResults, 'workspaces', [mapAt(taskSpec, INHERITED_WORKSPACE)]);
}

function completePipeline(spec: MapNode): MapNode {
  const results = targetsIn(spec).filter((target) => target.kind === 'result');
  const complete = (task: MapNode): MapNode => {
    const read = results.filter((each) => each.task === textField(task, 'name')).map(({ result }) => result);
    return changeMaps(task, 'taskSpec', (taskSpec) => completeTask(taskSpec, read));
  };
  const named = changeMaps(spec, 'tasks', (task, index) =>
    index > 0 || textField(task, 'name') ? task : withField(task, 'name', scalarAt(task, 'default')),
  );
  const completed = changeMaps(changeMaps(named, 'tasks', complete), 'finally', complete);
  const isOpen = completed !== named;
  const workspaces = isOpen ? [mapAt(spec, INHERITED_WORKSPACE)] : [];
  return withParams(
    withItems(completed, 'workspaces', workspaces),
    (name) => isOpen || LIGHTHOUSE_PARAMS.includes(name),
  );
}

function completeLoneTask(spec: MapNode): MapNode {
  return withParams(completeTask(spec, []), (name) => inherits(spec) || LIGHTHOUSE_PARAMS.includes(name));
}

/** A workspace that is bound to nothing gets an `emptyDir`. */
function withVolume(binding: MapNode): MapNode {
  const hasVolume = binding.entries.some(
    ({ key }) => !['name', 'subPath'].includes(key.text) && field(binding, key.text),
  );
  return hasVolume ? binding : withField(binding, 'emptyDir', mapAt(binding, {}));
}

export function asLighthouseSendsIt(document: MapNode): MapNode {
  const kind = textField(document, 'kind');
  return changeMaps(document, 'spec', (spec) => {
    if (kind === 'Pipeline') return completePipeline(spec);
    if (kind === 'Task') return completeLoneTask(spec);
    if (kind !== 'PipelineRun' && kind !== 'TaskRun') return spec;
    const run = changeMaps(spec, 'workspaces', withVolume);
    return kind === 'TaskRun'
      ? changeMaps(run, 'taskSpec', completeLoneTask)
      : changeMaps(run, 'pipelineSpec', completePipeline);
  });
}
