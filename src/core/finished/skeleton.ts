/**
 * The pipeline that a run followed, cut down to what decides its scheduling. Tekton stores that pipeline with the params
 * filled in, so it may hold secrets anywhere. Of params and steps, only the references to results are kept.
 */
import { makePlan } from '../engine/make-plan.ts';
import type { Plan } from '../engine/plan.ts';
import { isObject, type JsonObject, listAt, textAt, valueAt } from '../events/json.ts';
import { readResource } from '../tekton/read-resource.ts';
import type { TektonVersion } from '../tekton/releases.ts';
import { parseTemplate } from '../tekton/template.ts';
import { InputError } from '../text/input-error.ts';
import { LIMITS } from '../text/limits.ts';
import { startOf } from '../text/span.ts';
import { mapAt } from '../yaml/changed-nodes.ts';
import type { Json } from '../yaml/nodes.ts';
import type { RecordedRun } from './recorded-run.ts';

const NAMING_KEYS = new Set(['name', 'type', 'kind', 'apiVersion']);
const DROPPED_KEYS = new Set([
  'enum',
  'default',
  'description',
  'metadata',
  'workspaces',
  'volumes',
  'computeResources',
]);

function resultsReadIn(text: string): string {
  if (!text.includes('.results')) return '';
  const reads = parseTemplate(text).references.filter(({ target }) => target.kind === 'result');
  return reads.map((reference) => reference.text).join(' ');
}

function copied(json: Json, change: (text: string, key: string) => string, key = '', depth = 0): Json {
  if (depth > LIMITS.nesting) throw new InputError(`the run's pipeline nests more than ${LIMITS.nesting} deep`);
  if (typeof json === 'string') return change(json, key);
  if (Array.isArray(json)) return json.map((item) => copied(item, change, key, depth + 1));
  if (!isObject(json)) return json;
  const kept = Object.entries(json).filter(
    ([name, value]) => value !== null && (key === 'value' || key === 'properties' || !DROPPED_KEYS.has(name)),
  );
  // The keys of an object param are the author's, and one of them may well be "name".
  return Object.fromEntries(
    kept.map(([name, value]) => [name, copied(value, change, key === 'value' ? key : name, depth + 1)]),
  );
}

function same(text: string): string {
  return text;
}

function blanked(json: Json): Json {
  return copied(json, (text, key) => (NAMING_KEYS.has(key) ? text : resultsReadIn(text)));
}

function picked(from: Json, keys: readonly string[], change: (json: Json) => Json): JsonObject {
  return Object.fromEntries(
    keys.flatMap((key) => {
      const value = valueAt(from, key);
      return value === undefined || value === null ? [] : [[key, change(value)]];
    }),
  );
}

/** An include decides how many runs there are only by the values that it gives an axis. */
function skeletonOfMatrix(matrix: Json): Json {
  const axes = listAt(matrix, 'params').map((axis) => textAt(axis, 'name'));
  const include = listAt(matrix, 'include').map((entry) => ({
    params: listAt(entry, 'params').map((param) =>
      axes.includes(textAt(param, 'name')) ? copied(param, same) : blanked(param),
    ),
  }));
  return { ...picked(matrix, ['params'], (json) => copied(json, same)), include };
}

function skeletonOfTask(task: Json): JsonObject {
  // A resolver's params can hold a token, and nothing is looked up for this pipeline.
  const reference = (json: Json): Json => ({
    name: textAt(json, 'resolver') ?? '',
    ...picked(json, [...NAMING_KEYS], (name) => copied(name, same)),
  });
  return {
    ...picked(task, ['name', 'runAfter', 'when', 'onError', 'retries'], (json) => copied(json, same)),
    ...picked(task, ['matrix'], skeletonOfMatrix),
    ...picked(task, ['params', 'taskSpec'], blanked),
    ...picked(task, ['taskRef', 'pipelineRef'], reference),
    ...picked(task, ['pipelineSpec'], () => ({})),
  };
}

export function skeletonOf({ name, data }: RecordedRun): JsonObject {
  const stored = valueAt(data, 'status.pipelineSpec');
  const spec = {
    tasks: listAt(stored, 'tasks').map(skeletonOfTask),
    finally: listAt(stored, 'finally').map(skeletonOfTask),
    results: listAt(stored, 'results').map(blanked),
  };
  // Tekton orders the readers in a `stepTemplate` in another way where the run embeds its pipeline.
  return valueAt(data, 'spec.pipelineSpec') === undefined
    ? { apiVersion: 'tekton.dev/v1', kind: 'Pipeline', metadata: { name }, spec }
    : { apiVersion: 'tekton.dev/v1', kind: 'PipelineRun', metadata: { name }, spec: { pipelineSpec: spec } };
}

/** Its places are in no file, and are not to be shown. */
export function planOfDocument(document: JsonObject, tekton: TektonVersion): Plan {
  const resource = readResource(mapAt(startOf({ path: '', text: '' }), document), false);
  const catalog = { find: () => ({ whyUnknown: 'the run does not hold it' }) };
  const isPipeline = resource?.kind === 'Pipeline' || resource?.kind === 'PipelineRun';
  const plan = isPipeline ? makePlan(resource, { catalog, semantics: [], tekton }) : undefined;
  if (plan === undefined || !('tasks' in plan)) throw new RangeError('the document holds its pipeline');
  return plan;
}
