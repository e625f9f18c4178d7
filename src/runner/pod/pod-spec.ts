/** Turns the steps and sidecars of one attempt at a TaskRun into container specs. */
import { join } from 'node:path';
import type { Sidecar, Step, StepActionSpec } from '../../core/tekton/model.ts';
import type { Scope } from '../../core/tekton/template.ts';
import { quote } from '../../core/text/wording.ts';
import { field, scalarField, scalarsField, textField } from '../../core/yaml/nodes.ts';
import type { ContainerSpec, SecurityContext } from '../executors/executor.ts';
import { isPlainPath, localPathOf, type Mount, podPath, withSourcePaths, WORKSPACE_PATH } from '../executors/mounts.ts';
import { TaskRunError } from '../executors/task-run-error.ts';
import type { PodRuntime, PodInputs } from './pod-inputs.ts';
import { environmentOf, expandVariables } from './environment.ts';
import { inside, type Layer, layerWith, listIn, mergedText } from './layers.ts';
import { stepActionScope, taskParamScope } from './param-scopes.ts';
import { expandList, expandText, type Passes } from './substitution.ts';
import type { PodLayout } from './pod-layout.ts';
import { PodVolumes } from './pod-volumes.ts';
import { contextScope, pathScope, podField, type StepIdentity } from './task-variables.ts';
import type { VolumeSources } from './volumes.ts';

/** A step or sidecar with everything substituted except the results and artifacts of earlier steps. */
export interface PreparedContainer {
  readonly spec: ContainerSpec;
  /** Takes the place of `spec.command`. */
  readonly script: string | undefined;
  /** The step or sidecar itself, for its other fields. Paths in it are the pod's. */
  readonly own: Layer;
  /** Turns a path in the pod into the path that the container's process must use. */
  processPath(path: string): string;
}

function securityOf(layers: readonly Layer[]): SecurityContext {
  const contexts = layers.map((layer) => inside(layer, 'securityContext'));
  const flag = (key: string): unknown => scalarField(layerWith(contexts, key)?.node, key)?.value;
  const capabilities = contexts.map((context) => inside(context, 'capabilities'));
  return {
    user: mergedText(contexts, 'runAsUser'),
    group: mergedText(contexts, 'runAsGroup'),
    privileged: flag('privileged') === true,
    readOnlyRoot: flag('readOnlyRootFilesystem') === true,
    noNewPrivileges: flag('allowPrivilegeEscalation') === false,
    addedCapabilities: listIn(layerWith(capabilities, 'add'), 'add'),
    droppedCapabilities: listIn(layerWith(capabilities, 'drop'), 'drop'),
  };
}

export class PodSpec {
  readonly #taskRun: PodInputs;
  readonly #runtime: PodRuntime;
  readonly #layout: PodLayout;
  readonly #params: Scope;
  readonly #context: Scope;
  readonly #sources: VolumeSources;
  readonly #podTemplates: readonly Layer[];
  readonly #volumes: PodVolumes;

  constructor(taskRun: PodInputs, runtime: PodRuntime, layout: PodLayout, retryCount: number) {
    const { definition } = taskRun;
    this.#taskRun = taskRun;
    this.#runtime = runtime;
    this.#layout = layout;
    this.#params = taskParamScope(definition.params, taskRun.params);
    this.#context = contextScope(taskRun, retryCount);
    let volumes = 0;
    this.#sources = {
      configs: runtime.configs,
      claims: runtime.claims,
      files: runtime.executor.files,
      podField: (path) => podField(taskRun, retryCount, path),
      newPath: () => join(layout.folder, `volume-${volumes++}`),
    };
    this.#podTemplates = taskRun.podTemplates.map((node) => ({ node, passes: [this.#params] }));
    const task = { node: definition.node, passes: [...taskRun.pipelinePasses, this.#params, this.#context] };
    this.#volumes = new PodVolumes(definition, [task, ...this.#podTemplates], taskRun.workspaces, this.#sources);
  }

  #actionOf({ ref, name }: Step): StepActionSpec | undefined {
    if (ref === undefined) return undefined;
    const { found } = this.#runtime.catalog.find('StepAction', ref, this.#taskRun.owner);
    if (found === undefined) throw new TaskRunError('PodCreationFailed', `the StepAction of ${quote(name)} is unknown`);
    return found.spec;
  }

  step(step: Step, name: string, index: number): PreparedContainer & StepIdentity {
    const { definition, pipelinePasses } = this.#taskRun;
    const action = this.#actionOf(step);
    const identity = { name, results: action?.results.length ? action.results : step.results };
    const actionParams = action && stepActionScope(step, action, [...pipelinePasses, this.#params]);
    const layersWith = (passes: Passes): Layer[] => [
      ...(action && actionParams ? [{ node: action.node, passes: [actionParams, ...passes] }] : []),
      { node: step.node, passes: [...pipelinePasses, ...passes] },
      { node: definition.stepTemplate?.node, passes: [...pipelinePasses, ...passes] },
    ];
    return { ...identity, ...this.#prepare(step, identity, layersWith, this.#layout.addStep(name, index)) };
  }

  sidecar(sidecar: Sidecar): PreparedContainer {
    const layersWith = (passes: Passes): Layer[] => [
      { node: sidecar.node, passes: [...this.#taskRun.pipelinePasses, ...passes] },
    ];
    return this.#prepare(sidecar, undefined, layersWith, this.#layout.sidecarMounts());
  }

  /** Scripts use a pod's paths without quotes, so the local path that replaces one must need no quotes either. */
  #withAlias(mount: Mount): Mount {
    const { executor, scratch } = this.#runtime;
    return executor.usesContainers || isPlainPath(mount.source)
      ? mount
      : { ...mount, alias: scratch.aliasOf(mount.source) };
  }

  #prepare(
    { node }: Step | Sidecar,
    step: StepIdentity | undefined,
    layersWith: (passes: Passes) => Layer[],
    implicit: readonly Mount[],
  ): PreparedContainer {
    const { pipelinePasses } = this.#taskRun;
    const usages = { node, passes: [...pipelinePasses, this.#params, this.#context] };
    const passesFor = (processPath: PreparedContainer['processPath']): Passes => [
      this.#params,
      this.#context,
      pathScope(this.#taskRun, step, processPath),
      this.#volumes.scopeFor(usages, processPath),
    ];
    const podPasses = passesFor((path) => path);
    const inPod = layersWith(podPasses);
    const mounts = this.#volumes.mountsFor(usages, inPod, implicit).map((mount) => this.#withAlias(mount));

    // A local process has no mounts, so it is given their paths on this machine.
    const { usesContainers } = this.#runtime.executor;
    const processPath = (path: string): string => (usesContainers ? path : localPathOf(path, mounts));
    const localize = (text: string): string => (usesContainers ? text : withSourcePaths(text, mounts));
    const layers = usesContainers ? inPod : layersWith(passesFor(processPath));
    const textOf = (layer: Layer, key: string): string =>
      expandText(localize(textField(layer.node, key) ?? ''), layer.passes);

    const podEnv = step === undefined ? [] : this.#podTemplates.filter((template) => field(template.node, 'env'));
    const env = environmentOf(layers, podEnv, this.#sources, (variable) => textOf(variable, 'value'));
    const wordsOf = (key: string): string[] => {
      const lists = layers.map(({ node: layerNode, passes }) =>
        expandList(
          scalarsField(layerNode, key).map(({ text }) => localize(text)),
          passes,
        ),
      );
      // A list that is empty after substitution counts as left out.
      return (lists.find((words) => words.length > 0) ?? []).map((word) => expandVariables(word, env));
    };
    const scriptLayer = layerWith(layers, 'script');
    const workingDir = mergedText(inPod, 'workingDir');
    return {
      spec: {
        isSidecar: step === undefined,
        image: mergedText(inPod, 'image') ?? '',
        pullPolicy: mergedText(inPod, 'imagePullPolicy'),
        command: wordsOf('command'),
        args: wordsOf('args'),
        env,
        workingDir: workingDir ? podPath(workingDir, WORKSPACE_PATH) : undefined,
        mounts,
        security: securityOf([...inPod, ...this.#podTemplates]),
      },
      script: scriptLayer && textOf(scriptLayer, 'script'),
      own: { node, passes: [...pipelinePasses, ...podPasses] },
      processPath,
    };
  }
}
