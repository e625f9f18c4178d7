/** Each text that holds a `$(…)`, with the field that it stands in. */
import { SPREADS_ARRAYS } from '../../tekton/mention-fields.ts';
import { type PlacedTemplate, templateOf } from '../../tekton/template.ts';
import { memoize } from '../../text/memoize.ts';
import type { MapNode, YamlNode } from '../../yaml/nodes.ts';

export interface Site {
  readonly template: PlacedTemplate;
  /** The keys that lead to it, as in `steps.env.value`. The keys of an object value are left out. */
  readonly field: string;
  /** What a reference that is the whole text may stand for, besides a string. */
  readonly takes: 'anything' | 'array' | 'nothing';
  /** The entry of the outermost list that holds it: a step, a param, a guard. */
  readonly entry: YamlNode | undefined;
}

/** Prose, and specs that have sites of their own. */
const PASSED_OVER = new Set(['description', 'metadata', 'taskSpec', 'pipelineSpec']);
const PARAM_VALUE = /(?:^|\.)params\.(?:value|default)$/;

/** For a pipeline task, a Task's spec or a StepAction's. */
export const sitesIn = memoize((root: MapNode): readonly Site[] => {
  const sites: Site[] = [];
  const visit = (node: YamlNode, field: string, holder: YamlNode['kind'], entry: YamlNode | undefined): void => {
    if (node.kind === 'list') {
      node.items.forEach((item) => visit(item, field, 'list', entry ?? item));
    } else if (node.kind === 'map' && PARAM_VALUE.test(field)) {
      for (const { value } of node.entries) visit(value, field, 'scalar', entry);
    } else if (node.kind === 'map') {
      node.entries.forEach(({ key, value }) => {
        if (PASSED_OVER.has(key.text) || (value.kind === 'scalar' && !value.text.includes('$'))) return;
        visit(value, field === '' ? key.text : `${field}.${key.text}`, 'map', entry);
      });
    } else if (node.text.includes('$')) {
      const isWholeValue = holder === 'map' && field.endsWith('params.value');
      const takes = isWholeValue ? 'anything' : holder !== 'scalar' && SPREADS_ARRAYS.test(field) ? 'array' : 'nothing';
      sites.push({ template: templateOf(node), field, takes, entry });
    }
  };
  visit(root, '', 'map', undefined);
  return sites;
});
