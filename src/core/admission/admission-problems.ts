/**
 * The entry point: what Tekton's admission webhook would say about a resource. Like the webhook, it decodes strictly
 * (decode.ts), fills in defaults, and validates the spec (one file for each kind). Every check adds its problems to a
 * `Review`.
 */
import type { Resource } from '../tekton/model.ts';
import { emptyMapAt } from '../tekton/read-parts.ts';
import { readResource } from '../tekton/read-resource.ts';
import { NEWEST } from '../tekton/releases.ts';
import { countOf, quote } from '../text/wording.ts';
import { field } from '../yaml/nodes.ts';
import { requireOneOf } from './constraints.ts';
import { decode } from './decode.ts';
import { documentKindProblems } from './document-kind.ts';
import { checkName, RESOURCE_NAME } from './names.ts';
import { checkPipelineRun } from './pipeline-run.ts';
import { checkPipeline } from './pipeline.ts';
import { isUnknown, keyOf, knownScalar, lacks } from './presence.ts';
import { type AdmissionProblem, reject, type Review } from './review.ts';
import { checkStepAction } from './step-action.ts';
import { checkTaskRun } from './task-run.ts';
import { checkTaskSpec } from './task.ts';
import { shapeOf } from './tekton-shapes.ts';

// The API server cuts a `generateName` to this length, and adds five letters or digits.
const MAX_PREFIX_LENGTH = 58;
const MAX_REPEATS_SHOWN = 3;

function checkResourceName(review: Review): void {
  const { kind, node, metadata, receiver } = review.resource;
  if (metadata === undefined && !lacks(node, 'metadata')) return;
  const subject = { node: metadata ?? emptyMapAt(node), noun: '"metadata"', place: keyOf(node, 'metadata') };
  requireOneOf(review, subject, ['name', 'generateName']);
  const name = knownScalar(field(metadata, 'name'));
  // Pipelines-as-Code makes a `generateName` of a run's name, so that name can be of any length.
  const isPrefix =
    kind === 'PipelineRun' &&
    receiver.name === 'pipelines-as-code' &&
    name !== undefined &&
    name.text.length > MAX_PREFIX_LENGTH;
  if (name !== undefined && !isPrefix) return checkName(review, kind, name, RESOURCE_NAME);
  const prefix = name ?? (lacks(subject.node, 'name') ? knownScalar(field(metadata, 'generateName')) : undefined);
  if (prefix !== undefined && !RESOURCE_NAME.pattern.test(`${prefix.text.slice(0, MAX_PREFIX_LENGTH)}x`))
    reject(review, 'invalid-name', prefix, `no valid ${kind} name starts with ${quote(prefix.text)}`, {
      help: RESOURCE_NAME.help,
    });
}

function checkSpec(review: Review, resource: Resource): void {
  const spec = field(resource.node, 'spec');
  if (spec === undefined ? !lacks(resource.node, 'spec') : isUnknown(spec)) return;
  const place = keyOf(resource.node, 'spec');
  switch (resource.kind) {
    case 'Pipeline':
      return checkPipeline(review, resource.spec, place);
    case 'PipelineRun':
      return checkPipelineRun(review, resource.spec, place);
    case 'Task':
      return checkTaskSpec(review, resource.spec, place, { inherited: [] });
    case 'TaskRun':
      return checkTaskRun(review, resource.spec, place);
    case 'StepAction':
      return checkStepAction(review, resource.spec, place);
  }
}

/** One cause can give many problems: through a step template, a YAML alias, or each use of an undeclared name. */
function oneForEachCause(problems: readonly AdmissionProblem[]): AdmissionProblem[] {
  const byOrigin = new Map<object | number, Map<string, AdmissionProblem[]>>();
  for (const problem of problems.toSorted((a, b) => a.place.start - b.place.start)) {
    const origin = problem.origin ?? problem.place.start;
    const byMessage = byOrigin.get(origin) ?? new Map<string, AdmissionProblem[]>();
    const alike = byMessage.get(problem.message) ?? [];
    if (alike.at(-1)?.place.start !== problem.place.start) alike.push(problem);
    byOrigin.set(origin, byMessage.set(problem.message, alike));
  }
  const groups = [...byOrigin.values()].flatMap((byMessage) => [...byMessage.values()]);
  return groups.flatMap(([first, ...others]) => {
    if (first === undefined || others.length === 0) return first ?? [];
    const more = others.length - MAX_REPEATS_SHOWN;
    const repeats = others.slice(0, MAX_REPEATS_SHOWN).map(({ place }, index) => ({
      place,
      label:
        more > 0 && index === MAX_REPEATS_SHOWN - 1 ? `here too, and in ${countOf(more, 'more place')}` : 'here too',
    }));
    return { ...first, related: [...(first.related ?? []), ...repeats] };
  });
}

/** Tekton admits the resource if none of these is `rejected`. Proposed syntax is treated as valid. */
export function admissionProblems(
  resource: Resource,
  { tekton = NEWEST, featureFlags }: Partial<Pick<Review, 'tekton' | 'featureFlags'>> = {},
): AdmissionProblem[] {
  const problems = documentKindProblems(resource.node);
  const decoded = decode({ resource, tekton, featureFlags, problems }, shapeOf(resource));
  const meant =
    decoded === resource.node ? resource : (readResource(decoded, resource.partial, resource.receiver) ?? resource);
  const review = { resource: meant, tekton, featureFlags, problems };
  checkResourceName(review);
  checkSpec(review, meant);
  return oneForEachCause(problems);
}
