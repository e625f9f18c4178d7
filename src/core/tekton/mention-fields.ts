/** The fields of an embedded Task in which Tekton looks for the results that the task needs. */
import { mapField, scalarField, type ScalarNode } from '../yaml/nodes.ts';
import type { Container, EnvVar, Named, TaskSpec } from './model.ts';

export interface MentionField {
  readonly node: ScalarNode;
  readonly site: 'steps' | 'step-template';
}

type Scalars = readonly (ScalarNode | undefined)[];

/** The fields that a step takes from the `stepTemplate` whole, if it has no value of its own. */
const BEFORE_SCRIPT: readonly ((container: Container) => Scalars)[] = [
  ({ image }) => [image],
  ({ node }) => [scalarField(node, 'imagePullPolicy')],
];
const AFTER_SCRIPT: typeof BEFORE_SCRIPT = [
  ({ workingDir }) => [workingDir],
  ({ command }) => command,
  ({ args }) => args,
];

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
 * In Tekton's order, each once. A step that is a `ref` gets the template only when its pod is made, and a sidecar
 * never does.
 */
export function mentionFields({ steps, sidecars, stepTemplate }: TaskSpec): MentionField[] {
  const fields = [
    ...steps.flatMap((step) => fieldsOf(step, step.ref === undefined ? stepTemplate : undefined)),
    ...sidecars.flatMap((sidecar) => fieldsOf(sidecar, undefined)),
  ];
  return stepTemplate === undefined ? fields : [...new Map(fields.map((each) => [each.node, each])).values()];
}
