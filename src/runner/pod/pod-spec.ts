/** Fills in the steps and sidecars of one attempt at a TaskRun. */
import { join } from 'node:path';
import type { Sidecar, Step, StepActionSpec } from '../../core/tekton/model.ts';
import type { Scope } from '../../core/tekton/template.ts';
import { quote } from '../../core/text/wording.ts';
import { field, scalarField, scalarsField, textField } from '../../core/yaml/nodes.ts';
import type { ContainerSpec, Security } from '../executors/executor.ts';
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

/** A container that lacks only what earlier steps will give it. */
export interface Prepared {
  readonly spec: ContainerSpec;
  /** Takes the place of `spec.command`. */
  readonly script: string | undefined;
  /** The step or sidecar itself, for its other fields. Paths in it are the pod's. */
  readonly own: Layer;
  /** What a process must call a path in the pod. */
  place(path: string): string;
}

function securityOf(layers: readonly Layer[]): Security {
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
  readonly #job: PodInputs;
  readonly #runtime: PodRuntime;
  readonly #layout: PodLayout;
  readonly #params: Scope;
  readonly #context: Scope;
  readonly #sources: VolumeSources;
  readonly #podTemplates: readonly Layer[];
  readonly #volumes: PodVolumes;

  constructor(job: PodInputs, runtime: PodRuntime, layout: PodLayout, retryCount: number) {
    const { definition } = job;
    this.#job = job;
    this.#runtime = runtime;
    this.#layout = layout;
    this.#params = taskParamScope(definition.params, job.params);
    this.#context = contextScope(job, retryCount);
    let volumes = 0;
    this.#sources = {
      configs: runtime.configs,
      claims: runtime.claims,
      podField: (path) => podField(job, retryCount, path),
      newPath: () => join(layout.folder, `volume-${volumes++}`),
    };
    this.#podTemplates = job.podTemplates.map((node) => ({ node, passes: [this.#params] }));
    const task = { node: definition.node, passes: [...job.pipelinePasses, this.#params, this.#context] };
    this.#volumes = new PodVolumes(definition, [task, ...this.#podTemplates], job.workspaces, this.#sources);
  }

  #actionOf({ ref, name }: Step): StepActionSpec | undefined {
    if (ref === undefined) return undefined;
    const { found } = this.#runtime.catalog.find('StepAction', ref, this.#job.owner);
    if (found === undefined) throw new TaskRunError('PodCreationFailed', `the StepAction of ${quote(name)} is unknown`);
    return found.spec;
  }

  step(step: Step, name: string, index: number): Prepared & StepIdentity {
    const { definition, pipelinePasses } = this.#job;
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

  sidecar(sidecar: Sidecar): Prepared {
    const layersWith = (passes: Passes): Layer[] => [
      { node: sidecar.node, passes: [...this.#job.pipelinePasses, ...passes] },
    ];
    return this.#prepare(sidecar, undefined, layersWith, this.#layout.sidecarMounts());
  }

  /** Scripts leave a pod's paths unquoted, so what stands in for one must need no quotes either. */
  #withAlias(mount: Mount): Mount {
    const { executor, scratch } = this.#runtime;
    return executor.isolates || isPlainPath(mount.source) ? mount : { ...mount, alias: scratch.aliasOf(mount.source) };
  }

  #prepare(
    { node }: Step | Sidecar,
    step: StepIdentity | undefined,
    layersWith: (passes: Passes) => Layer[],
    implicit: readonly Mount[],
  ): Prepared {
    const { pipelinePasses } = this.#job;
    const usages = { node, passes: [...pipelinePasses, this.#params, this.#context] };
    const passesFor = (place: Prepared['place']): Passes => [
      this.#params,
      this.#context,
      pathScope(this.#job, step, place),
      this.#volumes.scopeFor(usages, place),
    ];
    const podPasses = passesFor((path) => path);
    const inPod = layersWith(podPasses);
    const mounts = this.#volumes.mountsFor(usages, inPod, implicit).map((mount) => this.#withAlias(mount));

    // Without a container, the process is given the folders behind the mounts.
    const { isolates } = this.#runtime.executor;
    const place = (path: string): string => (isolates ? path : localPathOf(path, mounts));
    const spelt = (text: string): string => (isolates ? text : withSourcePaths(text, mounts));
    const layers = isolates ? inPod : layersWith(passesFor(place));
    const textOf = (layer: Layer, key: string): string =>
      expandText(spelt(textField(layer.node, key) ?? ''), layer.passes);

    const podEnv = step === undefined ? [] : this.#podTemplates.filter((template) => field(template.node, 'env'));
    const env = environmentOf(layers, podEnv, this.#sources, (variable) => textOf(variable, 'value'));
    const wordsOf = (key: string): string[] => {
      const lists = layers.map(({ node: holder, passes }) =>
        expandList(
          scalarsField(holder, key).map(({ text }) => spelt(text)),
          passes,
        ),
      );
      // A list that is empty once it is filled in counts as left out.
      return (lists.find((words) => words.length > 0) ?? []).map((word) => expandVariables(word, env));
    };
    const scripted = layerWith(layers, 'script');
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
      script: scripted && textOf(scripted, 'script'),
      own: { node, passes: [...pipelinePasses, ...podPasses] },
      place,
    };
  }
}
