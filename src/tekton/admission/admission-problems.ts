/** What Tekton's admission webhook would say of a resource: it decodes strictly, fills in defaults, and validates. */
import { field } from '../../source/nodes.ts';
import { quote } from '../../source/wording.ts';
import type { FeatureFlags } from '../feature-flags.ts';
import type { Resource } from '../model.ts';
import { emptyMapAt } from '../read-parts.ts';
import { readResource } from '../read-resource.ts';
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

// The API server cuts a `generateName` to this, and adds five letters or digits.
const LONGEST_PREFIX = 58;

function checkResourceName(review: Review): void {
  const { kind, node, metadata } = review.resource;
  if (metadata === undefined && !lacks(node, 'metadata')) return;
  const subject = { node: metadata ?? emptyMapAt(node), noun: '"metadata"', place: keyOf(node, 'metadata') };
  requireOneOf(review, subject, ['name', 'generateName']);
  const name = knownScalar(field(metadata, 'name'));
  if (name !== undefined) return checkName(review, kind, name, RESOURCE_NAME);
  const prefix = lacks(subject.node, 'name') ? knownScalar(field(metadata, 'generateName')) : undefined;
  if (prefix !== undefined && !RESOURCE_NAME.pattern.test(`${prefix.text.slice(0, LONGEST_PREFIX)}x`))
    reject(review, 'invalid-name', prefix, `no valid ${kind} name starts with ${quote(prefix.text)}`, {
      help: RESOURCE_NAME.help,
    });
}

function checkSpec(review: Review): void {
  const { resource } = review;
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

/** A step template or an alias brings one node before a check several times. */
function distinct(problems: readonly AdmissionProblem[]): AdmissionProblem[] {
  const seen = new Set<string>();
  return problems.filter(({ place, message }) => {
    const key = `${place.start} ${message}`;
    return !seen.has(key) && seen.add(key);
  });
}

/** Tekton admits the resource if none of these is `rejected`. Proposed syntax is taken as valid. */
export function admissionProblems(
  resource: Resource,
  { featureFlags }: { readonly featureFlags?: FeatureFlags } = {},
): AdmissionProblem[] {
  const problems = documentKindProblems(resource.node);
  const decoded = decode({ resource, featureFlags, problems });
  const meant = decoded === resource.node ? resource : (readResource(decoded, resource.partial) ?? resource);
  const review = { resource: meant, featureFlags, problems };
  checkResourceName(review);
  checkSpec(review);
  return distinct(problems);
}
