/**
 * Reads a container's fields from its layers. A step has up to three: its StepAction, the step itself and the
 * `stepTemplate`. The first layer that has a field decides it.
 */
import { field, type MapNode, mapsField, scalarsField, textField, type YamlNode } from '../../core/yaml/nodes.ts';
import { expandList, expandText, type Passes } from './substitution.ts';

/** A YAML node, with the substitution passes that apply to the text in it. */
export interface Layer {
  readonly node: YamlNode | undefined;
  readonly passes: Passes;
}

function isSet(node: YamlNode | undefined): boolean {
  return node !== undefined && !(node.kind === 'scalar' && node.text === '');
}

export function layerWith(layers: readonly Layer[], key: string): Layer | undefined {
  return layers.find(({ node }) => isSet(field(node, key)));
}

export function inside({ node, passes }: Layer, key: string): Layer {
  return { node: field(node, key), passes };
}

export function textIn(layer: Layer | undefined, key: string): string | undefined {
  const text = textField(layer?.node, key);
  return text === undefined ? undefined : expandText(text, layer?.passes ?? []);
}

export function listIn(layer: Layer | undefined, key: string): readonly string[] {
  const items = scalarsField(layer?.node, key).map(({ text }) => text);
  return expandList(items, layer?.passes ?? []);
}

export function entriesIn(layer: Layer | undefined, key: string): Layer[] {
  return mapsField(layer?.node, key).map((node: MapNode) => ({ node, passes: layer?.passes ?? [] }));
}

/** A field that is empty after substitution counts as left out. */
export function mergedText(layers: readonly Layer[], key: string): string | undefined {
  const texts = layers.map((layer) => textIn(layer, key));
  return texts.find(Boolean) ?? texts.find((text) => text !== undefined);
}

/** The entries of all layers' lists, last layer first, so that later entries override earlier ones. */
export function stackedEntries(layers: readonly Layer[], key: string): Layer[] {
  return layers.toReversed().flatMap((layer) => entriesIn(layer, key));
}
