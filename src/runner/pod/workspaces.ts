/** Which volume each workspace of a run, and of each of its tasks, is bound to. */
import type { Plan, PlannedTask } from '../../core/engine/plan.ts';
import { workspacesGivenTo } from '../../core/engine/task-calls.ts';
import type { Scope } from '../../core/tekton/template.ts';
import { field, textField, type YamlNode } from '../../core/yaml/nodes.ts';
import type { Layer } from './layers.ts';
import { expandText } from './substitution.ts';

export interface Binding {
  /** A folder of the user's, a claim by its name, or a volume source as Kubernetes spells it. */
  readonly source: { readonly folder: string } | { readonly claim: string } | Layer;
  /**
   * From the run's binding down to the task's. They are joined only when used, so that no `..` is normalised away
   * before it is checked.
   */
  readonly subPaths: readonly string[];
  readonly readOnly: boolean;
}

export type WorkspaceBindings = ReadonlyMap<string, Binding>;

function ownClaim(runName: string, workspace: string): Binding['source'] {
  return { claim: `${runName}-${workspace}` };
}

function bindingAt(node: YamlNode, name: string, runName: string): Binding {
  return {
    source: field(node, 'volumeClaimTemplate') === undefined ? { node, passes: [] } : ownClaim(runName, name),
    subPaths: [textField(node, 'subPath') ?? ''],
    readOnly: false,
  };
}

/**
 * `given` overrides the run's own bindings. A workspace that is only named in `bound`, with no volume source, gets a
 * new claim.
 */
export function runBindings(
  plan: Plan,
  runName: string,
  bound: ReadonlyMap<string, boolean>,
  given: WorkspaceBindings,
): WorkspaceBindings {
  const bindings = new Map<string, Binding>();
  for (const [name, isBound] of bound)
    if (isBound) bindings.set(name, { source: ownClaim(runName, name), subPaths: [], readOnly: false });
  for (const { name, node } of plan.runResource?.spec.workspaces ?? [])
    bindings.set(name, bindingAt(node, name, runName));
  return new Map([...bindings, ...given]);
}

/** A task's bindings, keyed by the Task's names for its workspaces, with the pipeline's variables substituted. */
export function taskBindings(task: PlannedTask, ofRun: WorkspaceBindings, scope: Scope): WorkspaceBindings {
  const bindings = new Map<string, Binding>();
  for (const { name, from, subPath } of workspacesGivenTo(task)) {
    const binding = ofRun.get(from);
    if (binding === undefined) continue;
    const { source, subPaths, readOnly } = binding;
    bindings.set(name, {
      source: 'node' in source ? { node: source.node, passes: [...source.passes, scope] } : source,
      subPaths: [...subPaths, subPath?.text ?? ''].map((text) => expandText(text, [scope])),
      readOnly,
    });
  }
  return bindings;
}

export function joinedSubPath(subPaths: readonly string[]): string {
  return subPaths.filter((subPath) => subPath !== '').join('/');
}
