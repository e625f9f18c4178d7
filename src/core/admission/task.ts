import type { TaskSpec } from '../tekton/model.ts';
import { readNamed } from '../tekton/read-parts.ts';
import type { Span } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import { field, mapsField, scalarField } from '../yaml/nodes.ts';
import { didYouMean, givenNames, nameNodes, requireDistinct, requireOneOf, subjectOf } from './constraints.ts';
import { checkParamDeclarations, checkParamNames, checkResultDeclarations, requireProperties } from './declarations.ts';
import { gateFields } from './features.ts';
import { declaredParams, type ParamTable } from './param-table.ts';
import { isUnknown, knownScalar, mayHaveUnknownNames } from './presence.ts';
import { isV1beta1, reject, type Review } from './review.ts';
import { checkProcess, checkStep, cleanPath } from './steps.ts';

/** Which params a Task's steps are checked against. With neither field, Tekton does not check the names of params. */
export interface OuterParams {
  /** The params that it sees besides its own: none for a standalone Task, and the Pipeline's for an embedded one. */
  readonly inherited?: readonly ParamTable[];
  /** A run's pooled params, which include the Task's own. */
  readonly pooled?: ParamTable;
}

function checkMountPaths(review: Review, task: TaskSpec): void {
  if (task.workspaces.length === 0) return;
  const taken = new Map<string, Span>();
  for (const container of [...task.steps, task.stepTemplate])
    for (const mount of mapsField(container?.node, 'volumeMounts')) {
      const path = knownScalar(field(mount, 'mountPath'));
      if (path !== undefined) taken.set(cleanPath(path.text), path);
    }
  const seen = new Set<string>();
  for (const { name, nameNode, node } of task.workspaces) {
    const written = scalarField(node, 'mountPath');
    const place = written?.text ? written : nameNode;
    if (seen.has(name) || isUnknown(place)) continue;
    seen.add(name);
    const path = cleanPath(place === written ? place.text : `/workspace/${name}`);
    const other = taken.get(path);
    if (other === undefined) taken.set(path, place);
    else
      reject(review, 'duplicate', place, `workspace ${quote(name)} is mounted at ${quote(path)}, which is taken`, {
        related: [{ place: other, label: 'also mounted there' }],
        help: 'give one of them another "mountPath"',
      });
  }
}

function checkWorkspaces(review: Review, task: TaskSpec): void {
  requireDistinct(review, 'workspace', nameNodes(task.workspaces));
  checkMountPaths(review, task);
  const declared = task.workspaces.map((workspace) => workspace.name);
  for (const { node } of [...task.steps, ...task.sidecars]) {
    gateFields(review, node, { workspaces: 'beta' });
    for (const { name, nameNode, node: usage } of mapsField(node, 'workspaces').map((each) => readNamed(each))) {
      if (declared.includes(name) || isUnknown(nameNode) || mayHaveUnknownNames(task.node, 'workspaces')) continue;
      const advice = didYouMean(review, name, declared, 'declare it under the Task\'s "workspaces"');
      if (name === '') requireOneOf(review, subjectOf('workspace', usage), ['name']);
      else
        reject(review, 'unknown-reference', nameNode, `the Task declares no workspace ${quote(name)}`, {
          ...advice,
          origin: task,
        });
    }
  }
}

function checkSidecars(review: Review, task: TaskSpec): void {
  for (const { name, nameNode, node } of task.sidecars) {
    if (name === 'tekton-log-results')
      reject(review, 'invalid-name', nameNode, `the sidecar name ${quote(name)} is reserved`);
    if (!isV1beta1(review)) checkProcess(review, subjectOf('sidecar', node));
  }
}

export function checkTaskSpec(review: Review, task: TaskSpec, place: Span, { inherited, pooled }: OuterParams): void {
  const own = declaredParams(task);
  requireOneOf(review, { node: task.node, noun: 'a Task', place }, ['steps']);
  checkParamDeclarations(review, task.params);
  checkParamNames(review, own);
  // A param without a name is reported once, and not again at each use.
  own.isIncomplete ||= own.byName.has('');
  if (inherited !== undefined) requireProperties(review, own);
  checkResultDeclarations(review, task.results);
  checkWorkspaces(review, task);
  checkSidecars(review, task);
  requireDistinct(review, 'volume', nameNodes(mapsField(task.node, 'volumes').map((volume) => readNamed(volume))));
  requireDistinct(review, 'step', givenNames(task.steps));
  const scope = pooled
    ? { visible: [pooled], arrays: [own, pooled] }
    : { visible: inherited ? [own, ...inherited] : [], arrays: [own] };
  for (const step of task.steps) checkStep(review, step, task, scope);
}
