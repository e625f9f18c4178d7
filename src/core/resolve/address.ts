import type { Resource, ResourceRef } from '../tekton/model.ts';
import { memoize } from '../text/memoize.ts';
import { textOf } from '../text/span.ts';
import { scalarField, type ScalarNode, textField } from '../yaml/nodes.ts';
import { isTemplated } from '../yaml/templates.ts';

export type DefinitionKind = 'Task' | 'Pipeline' | 'StepAction';

/** What a reference asks for, however it is spelt. */
export interface Address {
  readonly kind: DefinitionKind;
  readonly resolver: string | undefined;
  /** The reference's own name, or its resolver's `name` param. */
  readonly name: string | undefined;
  /** The resolver's params. A reference by name has its `kind` and Konflux's `version` here. */
  readonly params: ReadonlyMap<string, string>;
}

/** Pipelines take these from params so that a run can point them at a fork, a pull request or a mirror. */
const SOURCE_PARAMS = new Map([
  ['git', ['url', 'serverURL', 'org', 'repo', 'revision']],
  ['bundles', ['bundle']],
  ['http', ['url']],
]);

/** Whether the text is only known once a template is rendered or the run has started. */
export function isVariable(text: string): boolean {
  return text.includes('$(') || isTemplated(text);
}

/** As a number, version 0.10 would be version 0.1. */
export function asWritten(scalar: ScalarNode): string {
  return typeof scalar.value === 'number' ? textOf(scalar) : scalar.text;
}

function givenValue(name: string, resource: Resource): string | undefined {
  const isRun = resource.kind === 'PipelineRun' || resource.kind === 'TaskRun';
  const declaring = resource.kind === 'PipelineRun' ? resource.spec.pipelineSpec : isRun ? undefined : resource.spec;
  const value =
    (isRun ? resource.spec.params.find((param) => param.name === name)?.value : undefined) ??
    declaring?.params.find((param) => param.name === name)?.default;
  return value?.type === 'string' ? value.node.text : undefined;
}

const writtenAddressOf = memoize((ref: ResourceRef): Omit<Address, 'kind'> => {
  const params = new Map<string, string>();
  for (const { name, value } of ref.params) if (value.type === 'string') params.set(name, asWritten(value.node));
  const name = ref.name?.text || params.get('name');
  // v1beta1 had a field for what the bundles resolver does now.
  const bundle = textField(ref.node, 'bundle');
  const resolver = ref.resolver || (bundle ? 'bundles' : undefined);
  if (bundle) params.set('bundle', bundle);
  if (resolver === undefined) {
    const version = scalarField(ref.node, 'version');
    if (version !== undefined) params.set('version', asWritten(version));
    if (ref.kind) params.set('kind', ref.kind);
  }
  return { resolver, name, params };
});

/** `scopes` give values to `$(params.x)` in the address of a repository, bundle or file; the first that has one wins. */
export function addressOf(kind: DefinitionKind, ref: ResourceRef, scopes: readonly Resource[]): Address {
  const { resolver, name, params: written } = writtenAddressOf(ref);
  const fill = (reference: string, param: string): string =>
    scopes.map((scope) => givenValue(param, scope)).find(Boolean) ?? reference;
  let params = written;
  for (const key of SOURCE_PARAMS.get(resolver ?? '') ?? []) {
    const text = params.get(key);
    if (text?.includes('$(') === true) params = new Map(params).set(key, text.replace(/\$\(params\.([\w-]+)\)/g, fill));
  }
  return { kind, resolver, name, params };
}
