/** The volumes of one pod, and which of them each container mounts where. */
import type { TaskSpec } from '../../core/tekton/model.ts';
import type { Scope } from '../../core/tekton/template.ts';
import { quote } from '../../core/text/wording.ts';
import { flagField } from '../../core/yaml/nodes.ts';
import { type Mount, podPath, WORKSPACE_PATH } from '../executors/mounts.ts';
import { TaskRunError } from '../executors/task-run-error.ts';
import { entriesIn, type Layer, stackedEntries, textIn } from './layers.ts';
import { expandText, type Passes } from './substitution.ts';
import { atSubPath, openVolume, type Volume, type VolumeSources } from './volumes.ts';
import { type Binding, joinedSubPath, type WorkspaceBindings } from './workspaces.ts';

interface Workspace {
  readonly volume: Volume;
  readonly subPath: string;
  readonly mountPath: string;
  readonly readOnly: boolean;
  /** Tekton's isolated workspace: some step or sidecar lists it, so only those that list it mount it. */
  readonly isolated: boolean;
}

const volumeNameOf = (workspace: string): string => `ws-${workspace}`;

function usageOf(container: Layer, workspace: string): Layer | undefined {
  return entriesIn(container, 'workspaces').find((usage) => textIn(usage, 'name') === workspace);
}

export class PodVolumes {
  readonly #task: TaskSpec;
  readonly #sources: VolumeSources;
  readonly #workspaces = new Map<string, Workspace>();
  readonly #declared = new Map<string, Layer>();
  readonly #opened = new Map<string, Volume>();

  /** `taskAndTemplates` is the Task and then the pod templates, each of which may list `volumes`. */
  constructor(task: TaskSpec, taskAndTemplates: readonly Layer[], bindings: WorkspaceBindings, sources: VolumeSources) {
    this.#task = task;
    this.#sources = sources;
    const passes = taskAndTemplates[0]?.passes ?? [];
    const unbound = task.workspaces.find(({ name, optional }) => !optional && !bindings.has(name));
    if (unbound !== undefined)
      throw new TaskRunError('TaskRunValidationFailed', `nothing is bound to the workspace ${quote(unbound.name)}`);
    for (const [name, binding] of bindings) this.#addWorkspace(name, binding, passes);
    for (const volume of stackedEntries(taskAndTemplates, 'volumes'))
      this.#declared.set(textIn(volume, 'name') ?? '', volume);
  }

  #open({ source }: Binding, passes: Passes): Volume {
    if ('folder' in source) return { folder: source.folder, readOnly: false };
    if ('claim' in source) return this.#sources.claims.volume(source.claim);
    return openVolume({ node: source.node, passes: [...source.passes, ...passes] }, this.#sources);
  }

  #addWorkspace(name: string, binding: Binding, passes: Passes): void {
    const declaration = { node: this.#task.workspaces.find((each) => each.name === name)?.node, passes };
    const opened = this.#open(binding, passes);
    const volume = { ...opened, readOnly: opened.readOnly || binding.readOnly };
    this.#opened.set(volumeNameOf(name), volume);
    this.#workspaces.set(name, {
      volume,
      subPath: expandText(joinedSubPath(binding.subPaths), passes),
      mountPath: podPath(textIn(declaration, 'mountPath') || `${WORKSPACE_PATH}/${name}`),
      readOnly: flagField(declaration.node, 'readOnly'),
      isolated: [...this.#task.steps, ...this.#task.sidecars].some(({ node }) => usageOf({ node, passes }, name)),
    });
  }

  #volumeNamed(name: string): Volume {
    const declared = this.#declared.get(name);
    const volume = this.#opened.get(name) ?? (declared && openVolume(declared, this.#sources));
    if (volume === undefined) throw new TaskRunError('PodCreationFailed', `no volume is named ${quote(name)}`);
    this.#opened.set(name, volume);
    return volume;
  }

  #pathFor(container: Layer, name: string, { mountPath }: Workspace): string {
    return podPath(textIn(usageOf(container, name), 'mountPath') || mountPath);
  }

  /**
   * `$(workspaces.…)` for one step or sidecar. `processPath` turns a path in the pod into the one that the process must
   * use.
   */
  scopeFor(container: Layer, processPath: (path: string) => string): Scope {
    return ({ target }) => {
      if (target.kind !== 'workspace') return undefined;
      const { name, field } = target;
      const workspace = this.#workspaces.get(name);
      if (workspace === undefined && !this.#task.workspaces.some((each) => each.name === name)) return undefined;
      if (field === 'bound') return String(workspace !== undefined);
      if (field === 'path')
        return workspace === undefined ? '' : processPath(this.#pathFor(container, name, workspace));
      if (field === 'claim') return workspace && (workspace.volume.claim ?? '');
      return field === 'volume' && workspace !== undefined ? volumeNameOf(name) : undefined;
    };
  }

  /** Of two mounts at one path, the later wins: Tekton's own, then workspaces, then `volumeMounts`. */
  mountsFor(container: Layer, layers: readonly Layer[], implicit: readonly Mount[]): Mount[] {
    const mounts = new Map(implicit.map((mount) => [mount.target, mount]));
    const add = (target: string, volume: Volume, subPath: string, readOnly: boolean): void =>
      void mounts.set(target, {
        source: atSubPath(volume, subPath, this.#sources.files),
        target,
        readOnly: readOnly || volume.readOnly,
      });
    for (const [name, workspace] of this.#workspaces) {
      if (workspace.isolated && usageOf(container, name) === undefined) continue;
      add(this.#pathFor(container, name, workspace), workspace.volume, workspace.subPath, workspace.readOnly);
    }
    for (const entry of stackedEntries(layers, 'volumeMounts')) {
      const [name = '', path = '', subPath = ''] = ['name', 'mountPath', 'subPath'].map((key) => textIn(entry, key));
      add(podPath(path), this.#volumeNamed(name), subPath, flagField(entry.node, 'readOnly'));
    }
    return [...mounts.values()];
  }
}
