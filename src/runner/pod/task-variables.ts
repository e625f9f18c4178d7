/** The variables that Tekton gives a Task besides its params, and the pod's fields for a `fieldRef`. */
import type { Named, ResultDeclaration } from '../../core/tekton/model.ts';
import type { Scope } from '../../core/tekton/template.ts';
import type { PodInputs } from './pod-inputs.ts';
import { ARTIFACTS_PATH, CREDENTIALS_PATH, RESULTS_PATH, stepPath } from './pod-layout.ts';

export function nameOfStep({ name }: Named, index: number): string {
  return name === '' ? `unnamed-${index}` : name;
}

/** Made from the name, so that it differs between TaskRuns and not between runs. */
function uidOf(name: string): string {
  const { createHash } = require('node:crypto') as typeof import('node:crypto');
  return createHash('sha256')
    .update(name)
    .digest('hex')
    .replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, '$1-$2-$3-$4-$5');
}

export function contextScope(taskRun: PodInputs, retryCount: number): Scope {
  const values = new Map([
    ['task.name', taskRun.taskName],
    ['task.retry-count', String(retryCount)],
    ['taskRun.name', taskRun.name],
    ['taskRun.namespace', taskRun.namespace],
  ]);
  return ({ target }) => {
    if (target.kind !== 'context') return undefined;
    return target.name === 'taskRun.uid' ? uidOf(taskRun.name) : values.get(target.name);
  };
}

/** The value of a `fieldRef` path. A field that only a cluster has, such as the node's name, is empty. */
export function podField(taskRun: PodInputs, retryCount: number, path: string): string {
  const podName = `${taskRun.name}-pod${retryCount > 0 ? `-retry${retryCount}` : ''}`;
  const [, section, key] = /^metadata\.(labels|annotations)(?:\['(.*)'\])?$/.exec(path) ?? [];
  if (section === 'labels' || section === 'annotations') {
    const lines = [...taskRun[section]].map(([name, value]) => `${name}=${JSON.stringify(value)}`);
    return key === undefined ? lines.sort().join('\n') : (taskRun[section].get(key) ?? '');
  }
  if (path === 'metadata.name') return podName;
  if (path === 'metadata.namespace') return taskRun.namespace;
  if (path === 'metadata.uid') return uidOf(podName);
  return path === 'status.podIP' ? '127.0.0.1' : '';
}

const RESULT_PATH = /^(step\.)?results(?:\.([\w.-]+)|\[['"]([\w.-]+)['"]\])\.path$/;
const EXIT_CODE_PATH = /^steps\.step-([\w-]+)\.exitCode\.path$/;

/** A step's name and the results that it declares; a sidecar has neither. */
export interface StepIdentity {
  readonly name: string;
  readonly results: readonly ResultDeclaration[];
}

/** The `….path` variables. `processPath` turns a path in the pod into the one that the process must use. */
export function pathScope(
  { definition }: PodInputs,
  step: StepIdentity | undefined,
  processPath: (path: string) => string,
): Scope {
  const pathOf = (variable: string): string | undefined => {
    if (variable === 'credentials.path') return CREDENTIALS_PATH;
    if (variable === 'artifacts.path') return step && `${ARTIFACTS_PATH}/provenance.json`;
    if (variable === 'step.artifacts.path') return step && stepPath(step.name, 'artifacts', 'provenance.json');
    const stepName = EXIT_CODE_PATH.exec(variable)?.[1];
    if (stepName !== undefined)
      return definition.steps.map(nameOfStep).includes(stepName) ? stepPath(stepName, 'exitCode') : undefined;
    const [, ofStep, dotted, name = dotted] = RESULT_PATH.exec(variable) ?? [];
    const declared = ofStep === undefined ? definition.results : step?.results;
    if (name === undefined || declared?.some((result) => result.name === name) !== true) return undefined;
    return ofStep === undefined ? `${RESULTS_PATH}/${name}` : stepPath(step?.name ?? '', 'results', name);
  };
  return ({ target }) => {
    const path = target.kind === 'other' ? pathOf(target.path) : undefined;
    return path === undefined ? undefined : processPath(path);
  };
}
