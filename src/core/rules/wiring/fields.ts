/** Finds the fields whose text may hold a reference. */
import { SPREADS_ARRAYS } from '../../tekton/reference-fields.ts';
import { type PlacedTemplate, templateOf } from '../../tekton/template.ts';
import { memoize } from '../../text/memoize.ts';
import type { MapNode, YamlNode } from '../../yaml/nodes.ts';

export interface Field {
  readonly template: PlacedTemplate;
  /** The keys that lead to it, as in `steps.env.value`. The keys of an object value are left out. */
  readonly path: string;
  /** What a reference that is the whole text may stand for, besides a string. */
  readonly takes: 'anything' | 'array' | 'nothing';
  /** The entry of the outermost list that holds it: a step, a param, a guard. */
  readonly entry: YamlNode | undefined;
}

/** Keys that hold prose, or an embedded spec whose fields are listed separately. */
const SKIPPED_KEYS = new Set(['description', 'metadata', 'taskSpec', 'pipelineSpec']);
const PARAM_VALUE = /(?:^|\.)params\.(?:value|default)$/;

/** The fields with a `$` in them, under a pipeline task, a Task's spec or a StepAction's spec. */
export const fieldsIn = memoize((root: MapNode): readonly Field[] => {
  const fields: Field[] = [];
  const visit = (node: YamlNode, path: string, holder: YamlNode['kind'], entry: YamlNode | undefined): void => {
    if (node.kind === 'list') {
      node.items.forEach((item) => visit(item, path, 'list', entry ?? item));
    } else if (node.kind === 'map' && PARAM_VALUE.test(path)) {
      for (const { value } of node.entries) visit(value, path, 'scalar', entry);
    } else if (node.kind === 'map') {
      node.entries.forEach(({ key, value }) => {
        if (SKIPPED_KEYS.has(key.text) || (value.kind === 'scalar' && !value.text.includes('$'))) return;
        visit(value, path === '' ? key.text : `${path}.${key.text}`, 'map', entry);
      });
    } else if (node.text.includes('$')) {
      const isWholeValue = holder === 'map' && path.endsWith('params.value');
      const takes = isWholeValue ? 'anything' : holder !== 'scalar' && SPREADS_ARRAYS.test(path) ? 'array' : 'nothing';
      fields.push({ template: templateOf(node), path, takes, entry });
    }
  };
  visit(root, '', 'map', undefined);
  return fields;
});
