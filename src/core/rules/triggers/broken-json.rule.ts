import { parseEventCel } from '../../events/cel.ts';
import { expressionsIn } from '../../events/triggers/binding-values.ts';
import { breaksJson } from '../../events/triggers/fill-template.ts';
import { overlaysOf } from '../../events/triggers/interceptors.ts';
import { leadingKeys } from '../../events/triggers/json-path.ts';
import type { Trigger } from '../../events/triggers/trigger.ts';
import { quote } from '../../text/wording.ts';
import type { ScalarNode } from '../../yaml/nodes.ts';
import type { Problem, Rule } from '../rule.ts';
import { triggersOf } from './triggers.ts';

/** What GitHub and GitLab send as an object, or as a list of objects or texts. */
const STRUCTURES =
  /^(?:body|header|body\.(?:repository|project|pull_request|head_commit|commits|object_attributes|pull_request\.(?:head|base|user)))$/;

/** Whether an overlay gives a header's list of values, or the parts of a text. */
function isListOfTexts({ interceptors }: Trigger, key: string): boolean {
  const text = interceptors.flatMap(overlaysOf).findLast((overlay) => overlay.key === key)?.expression.text ?? '';
  const root = parseEventCel(text);
  return (root?.op === 'rcall' && root.args[0] === 'split') || (root?.op === '[]' && root.args[0].args === 'header');
}

/** The value with a sample in place of each path. */
function sampleOf({ text }: ScalarNode, trigger: Trigger): string {
  return expressionsIn(text).reduce((sample, { text: whole, path }) => {
    const keys = leadingKeys(path);
    const isPlain = typeof path === 'object' && keys.length === path.length;
    const isStructure =
      isPlain &&
      (STRUCTURES.test(keys.join('.')) ||
        (keys[0] === 'extensions' && isListOfTexts(trigger, keys.slice(1).join('.'))));
    return sample.replace(whole, isStructure ? '["x"]' : 'x');
  }, text);
}

function* problemsOf(trigger: Trigger): Iterable<Problem> {
  const { template, params, areBindingsKnown } = trigger;
  for (const [name, param] of template?.params ?? []) {
    const bound = params.find((each) => each.name.text === name);
    const place = bound === undefined ? param.default : bound.value;
    if (
      template === undefined ||
      place === undefined ||
      place.text.includes('{{') ||
      (bound === undefined && !areBindingsKnown)
    )
      continue;
    const sample = bound === undefined ? place.text : sampleOf(place, trigger);
    if (
      !/["\\\p{Cc}]/u.test(sample) ||
      !template.resources.some((resource) => breaksJson(resource, new Map([[name, sample]]), template))
    )
      continue;
    const isWritten = !sample.includes('["x"]') || place.text.includes('["x"]');
    const holds = /\p{Cc}/u.test(sample)
      ? 'a line break or tab'
      : sample.includes('"')
        ? 'a double quote'
        : 'a backslash';
    yield {
      message: `the trigger ${quote(trigger.name)} creates nothing: ${quote(name)} ${isWritten ? `holds ${holds}` : 'is an object or a list'}, which breaks the template's JSON`,
      place,
      help: isWritten
        ? String.raw`the value is pasted into JSON as it stands, so write \n, \" and \\`
        : 'pick one text from it, or make one in an overlay, with marshalJSON() or join()',
      atMost: isWritten ? undefined : 'warning',
    };
  }
}

export const rule: Rule = {
  id: 'triggers/broken-json',
  level: 'error',
  summary: "A param's value breaks the JSON of the template",
  scope: 'project',
  check: (project) => triggersOf(project).flatMap((trigger) => [...problemsOf(trigger)]),
};
