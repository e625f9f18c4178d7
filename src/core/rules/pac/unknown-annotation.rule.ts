import { annotationsOf, DEFINITION_KEY, FILTERS, PREFIX } from '../../events/pac/annotations.ts';
import type { Resource } from '../../tekton/model.ts';
import { closest } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import { mapField, type ScalarNode } from '../../yaml/nodes.ts';
import type { Problem, Rule } from '../rule.ts';

const READ = [
  ...FILTERS,
  'on-cel-expression',
  'on-comment',
  'task',
  'pipeline',
  'target-namespace',
  'max-keep-runs',
  'cancel-in-progress',
];
const DOMAIN = PREFIX.slice(0, -1);

/** The controller sets many annotations of its own, so only a key that is like one that it reads is reported. */
function meantBy(key: string, holder: Resource): string | undefined {
  const [domain = '', name = ''] = key.split('/');
  const isRead = READ.includes(name) || DEFINITION_KEY.test(name);
  if (domain !== DOMAIN) return isRead && closest(domain, [DOMAIN]) !== undefined ? name : undefined;
  if (isRead) return undefined;
  if (!/^tasks?(?:[-_.\d]|$)/.test(name)) return closest(name, READ) ?? (name.startsWith('on-') ? '' : undefined);
  let number = 1;
  while (annotationsOf(holder).has(`task-${number}`)) number++;
  return `task-${number}`;
}

function problemWith(key: ScalarNode, holder: Resource): Problem[] {
  const meant = key.text.startsWith('pipeline') ? meantBy(key.text, holder) : undefined;
  if (meant === undefined) return [];
  const conditions = READ.filter((name) => name.startsWith('on-')).join(', ');
  const ofTask = meant.startsWith('task-') ? 'only "task" and "task-" with a number are read: ' : '';
  return [
    {
      message: `Pipelines-as-Code ignores the annotation ${quote(key.text)}, and says nothing`,
      place: key,
      help: meant === '' ? `it knows ${conditions}` : `${ofTask}did you mean ${quote(PREFIX + meant)}?`,
      pipeline: holder.name,
    },
  ];
}

export const rule: Rule = {
  id: 'pac/unknown-annotation',
  level: 'warning',
  summary: 'An annotation for Pipelines-as-Code is misspelt',
  check: ({ resources }) =>
    resources
      .filter(({ kind }) => kind.startsWith('Pipeline'))
      .flatMap((holder) =>
        (mapField(holder.metadata, 'annotations')?.entries ?? []).flatMap(({ key }) => problemWith(key, holder)),
      ),
};
