import type { Matrix, PipelineTask } from '../tekton/model.ts';
import { matrixParams } from '../tekton/walk.ts';
import { quote } from '../text/wording.ts';
import { nameNodes, requireDistinct } from './constraints.ts';
import { gateFields } from './features.ts';
import { isUnknown, keyOf } from './presence.ts';
import { isV1beta1, reject, type Review } from './review.ts';

const STOCK_MAX_COMBINATIONS = 256;

/** Counts as the webhook does, before any reference is replaced. */
function countCombinations(review: Review, { params, include }: Matrix): number {
  if (params.length === 0) return include.length;
  const axes = params.map(({ name, value }) => [name, value.type === 'array' ? value.items : []] as const);
  const values = new Map(axes.map(([name, items]) => [name, new Set(items.map((item) => item.text))]));
  let count = axes.reduce((product, [, items]) => product * (items.length || (isV1beta1(review) ? 0 : 1)), 1);
  for (const entry of include)
    for (const { name, value } of entry.params) {
      const axis = values.get(name);
      if (isUnknown(value.node) || axis?.has(value.type === 'string' ? value.node.text : '') === true) break;
      if (axis !== undefined) count++;
    }
  return count;
}

export function checkMatrix(review: Review, task: PipelineTask): void {
  const { matrix } = task;
  if (matrix === undefined) return;
  gateFields(review, task.node, { matrix: 'beta' });
  for (const { params } of [matrix, ...matrix.include]) requireDistinct(review, 'matrix param', nameNodes(params));
  const count = countCombinations(review, matrix);
  if (count > STOCK_MAX_COMBINATIONS) {
    const cause = `this matrix has ${count} combinations, and ${STOCK_MAX_COMBINATIONS} is the most`;
    reject(review, 'invalid-value', keyOf(task.node, 'matrix'), cause, {
      help: "split it, or raise default-max-matrix-combinations-count in the cluster's config-defaults",
    });
  }
  const inMatrix = new Map(matrixParams(task).map((param) => [param.name, param.nameNode]));
  for (const { name, nameNode } of task.params) {
    const other = isUnknown(nameNode) ? undefined : inMatrix.get(name);
    if (other !== undefined)
      reject(review, 'duplicate', nameNode, `param ${quote(name)} is given both in "params" and in "matrix"`, {
        related: [{ place: other, label: 'in the matrix' }],
      });
  }
}
