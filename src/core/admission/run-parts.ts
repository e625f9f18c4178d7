/** The checks that PipelineRuns and TaskRuns share. */
import type { Named } from '../tekton/model.ts';
import { readNamed } from '../tekton/read-parts.ts';
import { quote } from '../text/wording.ts';
import { field, mapField, type MapNode, mapsField } from '../yaml/nodes.ts';
import {
  givenNames,
  requireChoice,
  requireDistinct,
  requireExactlyOne,
  requireOneOf,
  subjectOf,
} from './constraints.ts';
import { checkParamNames, requireProperties } from './declarations.ts';
import { gateFields } from './features.ts';
import { lacksValue, type ParamTable } from './param-table.ts';
import { givenEntry, isBlank, keyOf, knownScalar } from './presence.ts';
import { reject, type Review } from './review.ts';
import { fieldNameIn } from './tekton-shapes.ts';

/** Each volume source of a workspace, with the field that it requires. */
const SOURCES = new Map([
  ['emptyDir', undefined],
  ['volumeClaimTemplate', undefined],
  ['persistentVolumeClaim', 'claimName'],
  ['configMap', 'name'],
  ['secret', 'secretName'],
  ['projected', 'sources'],
  ['csi', 'driver'],
]);

export function checkBindings(review: Review, bindings: readonly Named[]): void {
  for (const { node } of bindings) {
    requireExactlyOne(review, subjectOf('workspace', node), [...SOURCES.keys()]);
    for (const [key, needed] of SOURCES) {
      const source = mapField(node, key);
      if (source && needed) requireOneOf(review, { node: source, noun: quote(key), place: keyOf(node, key) }, [needed]);
    }
  }
}

/** The step and sidecar overrides of a TaskRun, or of an entry of `taskRunSpecs`. */
export function checkOverrides(review: Review, node: MapNode): void {
  const { version } = review.resource;
  const [steps, sidecars] = [fieldNameIn(version, 'stepSpecs'), fieldNameIn(version, 'sidecarSpecs')];
  gateFields(review, node, { [steps]: 'beta', [sidecars]: 'beta', computeResources: 'beta' });
  for (const key of [steps, sidecars]) {
    const overrides = mapsField(node, key).map((each) => readNamed(each));
    for (const override of overrides) requireOneOf(review, subjectOf('override', override.node), ['name']);
    requireDistinct(review, 'the override for', givenNames(overrides), true);
  }
  const whole = givenEntry(node, 'computeResources');
  const key = fieldNameIn(version, 'computeResources');
  const isSet = (step: MapNode): boolean =>
    mapField(step, key)?.entries.some(({ value }) =>
      value.kind === 'map' ? value.entries.length > 0 : value.kind === 'list' && !isBlank(value),
    ) === true;
  const step = whole && mapsField(node, steps).find(isSet);
  if (whole !== undefined && step !== undefined)
    reject(review, 'conflict', keyOf(step, key), 'resources are set both for the whole task and for a step', {
      related: [{ place: whole.key, label: 'for the whole task' }],
    });
}

/** The first of `statuses` must be the pending one. */
export function checkStatus(review: Review, spec: MapNode, statuses: readonly string[]): void {
  requireChoice(review, spec, 'status', statuses);
  const status = knownScalar(field(spec, 'status'));
  const started = knownScalar(field(field(review.resource.node, 'status'), 'startTime'));
  if (status !== undefined && status.text === statuses[0] && started !== undefined)
    reject(review, 'conflict', status, 'a run that has started cannot be pending', {
      related: [{ place: started, label: 'started here' }],
    });
}

/** Tekton checks each pooled param as if it were a declaration. It checks their names only if there are steps. */
export function checkPooledParams(review: Review, pool: ParamTable, hasSteps: boolean): void {
  for (const { passed } of pool.byName.values())
    if (passed !== undefined && lacksValue(passed)) requireOneOf(review, subjectOf('param', passed.node), ['value']);
  const passedOnly = new Map([...pool.byName].filter(([, { passed }]) => passed !== undefined));
  requireProperties(review, hasSteps ? pool : { ...pool, byName: passedOnly });
  if (hasSteps) checkParamNames(review, pool);
}
