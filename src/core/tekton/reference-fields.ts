/**
 * Which fields hold references, and what Tekton does with a reference in each. A field's path is the keys that lead
 * to it from a pipeline task or a Task's spec, without list positions, as in `steps.env.value`.
 */
import { mapField, scalarField, type ScalarNode } from '../yaml/nodes.ts';
import type { Container, EnvVar, Named, TaskSpec } from './model.ts';

export interface MentionField {
  readonly node: ScalarNode;
  readonly site: 'steps' | 'step-template';
}

type Scalars = readonly (ScalarNode | undefined)[];

type ScalarsByKey = Readonly<Record<string, (container: Container) => Scalars>>;

/** The fields that a step takes whole from the `stepTemplate`, if it has no value of its own, in Tekton's order. */
const INHERITED_BEFORE_SCRIPT: ScalarsByKey = {
  image: ({ image }) => [image],
  imagePullPolicy: ({ node }) => [scalarField(node, 'imagePullPolicy')],
};
const INHERITED_AFTER_SCRIPT: ScalarsByKey = {
  workingDir: ({ workingDir }) => [workingDir],
  command: ({ command }) => command,
  args: ({ args }) => args,
};
const BEFORE_SCRIPT = Object.values(INHERITED_BEFORE_SCRIPT);
const AFTER_SCRIPT = Object.values(INHERITED_AFTER_SCRIPT);
const INHERITED_KEYS = Object.keys({ ...INHERITED_BEFORE_SCRIPT, ...INHERITED_AFTER_SCRIPT });

/** The fields of a `stepTemplate` in which a result counts as mentioned, if a step inherits the field. */
export const MENTIONS_IF_INHERITED = new RegExp(String.raw`^stepTemplate\.(?:${INHERITED_KEYS.join('|')}|env\..*)$`);

function envScalars({ value, valueFrom }: EnvVar): Scalars {
  if (valueFrom === undefined) return [value];
  const sources = ['secretKeyRef', 'configMapKeyRef'].map((key) => mapField(valueFrom, key));
  return [value, ...sources.flatMap((source) => [scalarField(source, 'key'), scalarField(source, 'name')])];
}

/** To Tekton, an empty text or list is a field that was left out. */
function isSet(scalars: Scalars): boolean {
  return scalars.length > 1 || Boolean(scalars[0]?.text);
}

function fieldsOf(container: Container & Named, template: Container | undefined): MentionField[] {
  const fields: MentionField[] = [];
  const add = (scalars: Scalars, site: MentionField['site'] = 'steps'): void => {
    for (const node of scalars) if (node !== undefined) fields.push({ node, site });
  };
  const addMerged = (read: (from: Container) => Scalars): void =>
    template === undefined || isSet(read(container)) ? add(read(container)) : add(read(template), 'step-template');
  add([container.nameNode]);
  BEFORE_SCRIPT.forEach(addMerged);
  add([container.script]);
  AFTER_SCRIPT.forEach(addMerged);
  for (const variable of container.env) add(envScalars(variable));
  for (const variable of template?.env ?? []) {
    const isOverridden = container.env.some((own) => own.name === variable.name && isSet(envScalars(own)));
    if (!isOverridden) add(envScalars(variable), 'step-template');
  }
  return fields;
}

/**
 * The fields of an embedded Task in which Tekton looks for the results that the task needs, in its order and each
 * once. A step that is a `ref` gets the `stepTemplate` only when its pod is made, and a sidecar never does.
 */
export function mentionFields({ steps, sidecars, stepTemplate }: TaskSpec): MentionField[] {
  const fields = [
    ...steps.flatMap((step) => fieldsOf(step, step.ref === undefined ? stepTemplate : undefined)),
    ...sidecars.flatMap((sidecar) => fieldsOf(sidecar, undefined)),
  ];
  return stepTemplate === undefined ? fields : [...new Map(fields.map((each) => [each.node, each])).values()];
}

const CONTAINER_FIELD = String.raw`name|image|imagePullPolicy|script|workingDir|command|args|env\.value|env\.valueFrom\.(?:secret|configMap)KeyRef\.\w+|envFrom\..*|volumeMounts\.(?:name|mountPath|subPath)`;

/** The fields of a step, sidecar, step template or StepAction in which Tekton replaces variables. */
export const IN_CONTAINER = new RegExp(String.raw`^(?:(?:steps|sidecars|stepTemplate)\.)?(?:${CONTAINER_FIELD})$`);

/** The fields of a Task, outside `IN_CONTAINER`, in which Tekton replaces variables. */
export const ELSEWHERE_IN_TASK =
  /^(?:steps\.(?:onError|std(?:out|err)Config\.path|when\.\w+|params\.value|ref\..*)|volumes\.(?:name|(?:configMap|secret|persistentVolumeClaim|projected|csi)\..*)|workspaces\.mountPath|params\.default|results\.value)$/;

/** The fields of a pipeline task that become the params of its Task. */
export const PASSED_TO_TASK = /^(?:matrix\.(?:include\.)?)?params\.value$/;

/** The fields of a pipeline task, outside `PASSED_TO_TASK`, in which Tekton replaces variables. */
export const ELSEWHERE_IN_PIPELINE_TASK =
  /^(?:when\.(?:input|values|cel)|workspaces\.subPath|displayName|onError|taskRef\.(?:name|params\.value))$/;

/** The fields of an embedded Task in which mentioning a workspace binds it. */
export const BINDS_WORKSPACE =
  /^(?:steps|sidecars|stepTemplate)\.(?:script|command|args|workingDir|env\.value|params\.value)$/;

/** The fields in which a reference to an array is replaced by its items. */
export const SPREADS_ARRAYS = /(?:^|\.)(?:command|args|when\.values|when\.input|params\.value)$/;

/** The fields of a Task in which a param must be replaced, or Tekton makes no pod. */
export const MUST_BE_REPLACED =
  /^steps\.(?:name|image|workingDir|script|command|args|env\.value|onError|volumeMounts\.\w+)$/;

/** The fields of a pipeline task in which Tekton checks indexes against the lengths of arrays, before any task starts. */
export const INDEX_CHECKED_IN_PIPELINE = /^(?:(?:matrix\.)?params\.value|when\.(?:input|values))$/;

/** The fields of a Task, outside `IN_CONTAINER`, in which Tekton checks indexes before any step starts. */
export const INDEX_CHECKED_IN_TASK = /^(?:volumes\.(?:name|(?:configMap|secret)\.)|workspaces\.mountPath)/;

/** The fields of a finally task in which Tekton replaces the status and reason of other tasks. */
export const TAKES_TASK_STATUS = /^(?:params|when|taskRef|displayName)\b/;

/**
 * The fields of a Task that a step's result can reach. Tekton fills it into a later step's env, command line and guards
 * as that step starts. It does not fill it into a script, so `compile` passes it there through variables.
 */
export const TAKES_STEP_RESULTS =
  /^(?:steps\.(?:env\.value|script|command|args|when\..*|params\.value(?:\..*)?)|stepTemplate\.env\.value)$/;

/** The fields of a StepAction that are fixed when the pod is made, so that no step's result can reach them. */
export const FIXED_BEFORE_STEPS = /^(?:image|workingDir|volumeMounts\.(?:name|mountPath|subPath))$/;
