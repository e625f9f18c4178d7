/** A container's environment, by Kubernetes' rules. */
import { flagField } from '../../core/yaml/nodes.ts';
import { CONFIG_FIELDS, type ConfigStore } from './config-store.ts';
import { entriesIn, inside, type Layer, layerWith, stackedEntries, textIn } from './layers.ts';

export interface EnvSources {
  readonly configs: ConfigStore;
  /** The value of a `fieldRef` path, such as `metadata.name`. */
  podField(path: string): string;
}

/** `$(NAME)` is a variable, if there is one of that name, and `$$` is a dollar sign. */
export function expandVariables(text: string, env: ReadonlyMap<string, string>): string {
  return text.replace(/\$(?:\$|\(([^)]*)\))/g, (whole, name: string | undefined) =>
    name === undefined ? '$' : (env.get(name) ?? whole),
  );
}

function valueFrom(source: Layer, sources: EnvSources): string | undefined {
  for (const [kind, prefix] of CONFIG_FIELDS) {
    const ref = inside(source, `${prefix}KeyRef`);
    if (ref.node === undefined) continue;
    const [name = '', key = ''] = [textIn(ref, 'name'), textIn(ref, 'key')];
    return sources.configs.readKey(kind, name, key, flagField(ref.node, 'optional'))?.toString();
  }
  const path = textIn(inside(source, 'fieldRef'), 'fieldPath');
  return path === undefined ? '' : sources.podField(path);
}

function nameOf(variable: Layer): string {
  return textIn(variable, 'name') ?? '';
}

/**
 * `valueOf` gives the `value` of one variable after substitution. Tekton merges the `stepTemplate` into a step after it
 * has substituted in both, so where a step's value has become empty the template's value is used.
 */
export function environmentOf(
  layers: readonly Layer[],
  podTemplates: readonly Layer[],
  sources: EnvSources,
  valueOf: (variable: Layer) => string,
): Map<string, string> {
  const env = new Map<string, string>();
  for (const entry of entriesIn(layerWith(layers, 'envFrom'), 'envFrom')) {
    for (const [kind, prefix] of CONFIG_FIELDS) {
      const ref = inside(entry, `${prefix}Ref`);
      if (ref.node === undefined) continue;
      for (const [key, value] of sources.configs.read(kind, textIn(ref, 'name') ?? '', flagField(ref.node, 'optional')))
        env.set((textIn(entry, 'prefix') ?? '') + key, value.toString());
    }
  }
  const variables = new Map<string, Layer>();
  const isLiteral = (variable: Layer): boolean => inside(variable, 'valueFrom').node === undefined;
  for (const entry of stackedEntries(layers, 'env')) {
    const inherited = variables.get(nameOf(entry));
    const keepsInherited = inherited !== undefined && isLiteral(inherited) && isLiteral(entry) && valueOf(entry) === '';
    if (!keepsInherited) variables.set(nameOf(entry), entry);
  }
  for (const entry of stackedEntries(podTemplates, 'env')) variables.set(nameOf(entry), entry);
  for (const [name, variable] of variables) {
    const source = inside(variable, 'valueFrom');
    const value = source.node === undefined ? expandVariables(valueOf(variable), env) : valueFrom(source, sources);
    if (value !== undefined) env.set(name, value);
  }
  return env;
}
