/** What stands at an offset of a file, also where the file is only half typed. */
import { makePlan, type PlanContext } from '../engine/make-plan.ts';
import { type Plan, plansWithin } from '../engine/plan.ts';
import type { Snapshot } from '../resolve/contents.ts';
import type { PipelineSpec, Resource } from '../tekton/model.ts';
import { readResource, unwrapDocument } from '../tekton/read-resource.ts';
import { memoize } from '../text/memoize.ts';
import type { SourceFile, Span } from '../text/span.ts';
import { documentsForEditing } from '../yaml/half-typed.ts';
import type { Entry, MapNode, YamlNode } from '../yaml/nodes.ts';

/** A cursor just after a word is still on it. */
export function touches({ start, end }: Span, offset: number): boolean {
  return start <= offset && offset <= end;
}

export function isSamePlace(a: Span | undefined, b: Span | undefined): boolean {
  return a !== undefined && a.file === b?.file && a.start === b.start;
}

/** Each document, and each resource that one wraps. */
export const documentsIn = memoize((file: SourceFile): MapNode[] => documentsForEditing(file).flatMap(unwrapDocument));

const resourcesAsWritten = memoize((file: SourceFile): Resource[] =>
  documentsIn(file).flatMap((node) => readResource(node, false) ?? []),
);

/** Those that the check has, with their receivers, and what can be made of the rest. */
export function resourcesIn(file: SourceFile, { resources }: Snapshot): Resource[] {
  const checked = resources.filter((resource) => resource.file === file);
  return resourcesAsWritten(file).map(
    (written) => checked.find(({ node }) => node.start === written.node.start) ?? written,
  );
}

/** One step on the way down from a document. */
export interface PathStep {
  /** Given unless the node is an item of a list. */
  readonly entry: Entry | undefined;
  readonly holder: YamlNode;
  readonly node: YamlNode;
}

export function pathTo(holder: YamlNode, offset: number): PathStep[] {
  if (holder.kind === 'scalar') return [];
  const entry =
    holder.kind === 'map'
      ? holder.entries.find(({ key, value }) => touches(key, offset) || touches(value, offset))
      : undefined;
  const node = holder.kind === 'list' ? holder.items.findLast((item) => touches(item, offset)) : entry?.value;
  if (node === undefined) return [];
  return [{ entry, holder, node }, ...(entry !== undefined && touches(entry.key, offset) ? [] : pathTo(node, offset))];
}

export function keysOf(path: readonly PathStep[]): string[] {
  return path.flatMap(({ entry }) => entry?.key.text ?? []);
}

/** Nothing for another kind, or a run whose Pipeline is unknown. `spec` picks a child pipeline that is embedded in it. */
export function planIn(resource: Resource, context: PlanContext, spec?: PipelineSpec): Plan | undefined {
  const plan =
    resource.kind === 'Pipeline' || resource.kind === 'PipelineRun' ? makePlan(resource, context) : undefined;
  if (plan === undefined || !('tasks' in plan)) return undefined;
  return spec === undefined ? plan : [...plansWithin(plan)].find((each) => each.spec === spec);
}
