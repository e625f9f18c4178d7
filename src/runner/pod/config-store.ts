/** The ConfigMaps and Secrets among the given files, which stand in for the cluster's. */
import { quote } from '../../core/text/wording.ts';
import { mapField, type MapNode, textField } from '../../core/yaml/nodes.ts';
import { TaskRunError } from '../executors/task-run-error.ts';
import type { SecretMask } from '../secret-mask.ts';

export type ConfigKind = 'ConfigMap' | 'Secret';

const SECTIONS: Readonly<Record<ConfigKind, readonly (readonly [key: string, encoding: BufferEncoding])[]>> = {
  ConfigMap: [
    ['data', 'utf8'],
    ['binaryData', 'base64'],
  ],
  Secret: [
    ['data', 'base64'],
    ['stringData', 'utf8'],
  ],
};

/** Each kind with the prefix of the fields that refer to it, as in `configMapRef` and `secretKeyRef`. */
export const CONFIG_FIELDS = [
  ['ConfigMap', 'configMap'],
  ['Secret', 'secret'],
] as const;

function metadataField(document: MapNode, key: string): string | undefined {
  return textField(mapField(document, 'metadata'), key);
}

export function configsNamed(documents: readonly MapNode[], kind: ConfigKind, name: string): MapNode[] {
  return documents.filter((each) => textField(each, 'kind') === kind && metadataField(each, 'name') === name);
}

export class ConfigStore {
  readonly #documents: readonly MapNode[];
  readonly #namespace: string;
  readonly #mask: SecretMask;

  constructor(documents: readonly MapNode[], namespace: string, mask: SecretMask) {
    this.#documents = documents;
    this.#namespace = namespace;
    this.#mask = mask;
  }

  /** Of several with the name, the last in the run's namespace is taken, as if they had been applied in order. */
  #find(kind: ConfigKind, name: string): MapNode | undefined {
    const named = configsNamed(this.#documents, kind, name);
    return (
      named.findLast((each) => (metadataField(each, 'namespace') ?? this.#namespace) === this.#namespace) ??
      named.at(-1)
    );
  }

  /** An optional ConfigMap or Secret that is missing reads as empty. Once a Secret is read, its values are masked. */
  read(kind: ConfigKind, name: string, optional: boolean): Map<string, Buffer> {
    const document = this.#find(kind, name);
    if (document === undefined && !optional)
      throw new TaskRunError('CreateContainerConfigError', `none of the given files holds the ${kind} ${quote(name)}`);
    const data = new Map<string, Buffer>();
    for (const [section, encoding] of SECTIONS[kind]) {
      for (const { key, value } of mapField(document, section)?.entries ?? [])
        if (value.kind === 'scalar') data.set(key.text, Buffer.from(value.text, encoding));
    }
    if (kind === 'Secret') for (const value of data.values()) this.#mask.add(value);
    return data;
  }

  readKey(kind: ConfigKind, name: string, key: string, optional: boolean): Buffer | undefined {
    const value = this.read(kind, name, optional).get(key);
    if (value !== undefined || optional) return value;
    throw new TaskRunError('CreateContainerConfigError', `the ${kind} ${quote(name)} has no key ${quote(key)}`);
  }
}
