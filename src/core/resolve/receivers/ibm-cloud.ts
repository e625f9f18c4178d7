/** IBM Cloud's toolchains have their own TriggerTemplate, TriggerBinding and EventListener, in the group `tekton.dev`. */
import { isTriggerKindInTektonGroup } from '../../tekton/read-resource.ts';
import { memoize } from '../../text/memoize.ts';
import type { SourceFile } from '../../text/span.ts';
import { changeMaps, changeTexts, withField } from '../../yaml/changed-nodes.ts';
import { type MapNode, mapsField, scalarAt, textField } from '../../yaml/nodes.ts';
import { parseYamlOnce } from '../../yaml/parse-yaml.ts';

/** Only Tekton Triggers has these, so a file with one of them has the wrong group by mistake. */
const OF_TEKTON_TRIGGERS = /\$\((?:tt\.params|body|extensions)\b|apiVersion["']?: *["']?triggers\.tekton\.dev/;

export const isForIbmCloud = memoize(
  (file: SourceFile): boolean =>
    /Trigger|EventListener/.test(file.text) &&
    parseYamlOnce(file).documents.some(isTriggerKindInTektonGroup) &&
    !OF_TEKTON_TRIGGERS.test(file.text),
);

/**
 * One of IBM's documents as its equal in Tekton Triggers: in that group, and with a template's own params spelt
 * `$(tt.params.NAME)` where IBM spells them `$(params.NAME)`. Its version keeps the `triggers/` rules away from it.
 */
export function asTektonTriggers(document: MapNode): MapNode {
  if (!isTriggerKindInTektonGroup(document)) return document;
  const inGroup = withField(document, 'apiVersion', scalarAt(document, 'triggers.tekton.dev/ibm'));
  return changeMaps(inGroup, 'spec', (spec) => {
    const declared = new Set(mapsField(spec, 'params').map((param) => textField(param, 'name')));
    const respell = (text: string): string =>
      text.replace(/\$\(params\.([^()]+)\)/g, (whole, name: string) =>
        declared.has(name) ? `$(tt.params.${name})` : whole,
      );
    return changeMaps(spec, 'resourcetemplates', (resource) => changeTexts(resource, respell));
  });
}
