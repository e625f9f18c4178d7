import { type Expression, expressionsIn, ROOTS } from '../../events/triggers/binding-values.ts';
import { triggersIndexOf } from '../../events/triggers/index.ts';
import { builtInOf, isEnabled, overlaysOf } from '../../events/triggers/interceptors.ts';
import { leadingKeys } from '../../events/triggers/json-path.ts';
import { routesIn } from '../../events/triggers/listeners.ts';
import type { Interceptor, Trigger } from '../../events/triggers/trigger.ts';
import { memoize } from '../../text/memoize.ts';
import { suggestion } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import { scalarsIn } from '../../yaml/nodes.ts';
import { spanWithin } from '../../yaml/scalar-span.ts';
import { isTemplated } from '../../yaml/templates.ts';
import type { Problem, ProjectContext, Rule } from '../rule.ts';
import { triggersOf } from './triggers.ts';

interface Fault {
  readonly cause: string;
  readonly help?: string;
  readonly isCertain: boolean;
}

const routesOfProject = memoize((project: ProjectContext) => routesIn(triggersIndexOf(project)));

/** The keys that are added before the bindings are read. Nothing where an interceptor may add any. */
function extensionsOf(trigger: Trigger, project: ProjectContext): string[] | undefined {
  const routes = routesOfProject(project).filter((route) => route.trigger === trigger);
  const all: Interceptor[] = [...routes.flatMap(({ before }) => before), ...trigger.interceptors];
  // A listener that is not among the files may have a group that adds more.
  if (routes.length === 0 || all.some((each) => builtInOf(each) === undefined || each.name?.text === 'slack'))
    return undefined;
  const keys = all.flatMap((each) => [
    ...overlaysOf(each).map(({ key }) => key),
    ...(isEnabled(each, 'addChangedFiles') ? ['changed_files'] : []),
  ]);
  return keys.some(isTemplated) ? undefined : keys;
}

function faultIn({ path }: Expression, extensions: () => string[] | undefined): Fault | undefined {
  if (path === 'malformed')
    return {
      cause: 'it is no JSONPath',
      help: "a key in brackets takes single quotes, as in ['a-b']",
      isCertain: true,
    };
  const [root, ...keys] = leadingKeys(path);
  if (root !== undefined && !ROOTS.includes(root))
    return {
      cause: `a path starts with ${ROOTS.join(', ')}, and every $(…) in a binding is a path`,
      help: suggestion(root, ROOTS),
      isCertain: true,
    };
  const added = root === 'extensions' && keys.length > 0 ? extensions() : undefined;
  const wanted = `${keys.join('.')}.`;
  if (added === undefined || added.some((key) => wanted.startsWith(`${key}.`) || `${key}.`.startsWith(wanted)))
    return undefined;
  return { cause: 'no interceptor of the trigger adds it', help: suggestion(keys.join('.'), added), isCertain: false };
}

function* inBindings(trigger: Trigger, project: ProjectContext): Iterable<Problem> {
  for (const { name, value } of trigger.params) {
    if (value === undefined || isTemplated(value.text.replaceAll('$(tt.', ''))) continue;
    for (const expression of expressionsIn(value.text)) {
      const fault = faultIn(expression, () => extensionsOf(trigger, project));
      if (fault === undefined) continue;
      const hasDefault = trigger.template?.params.get(name.text)?.default !== undefined;
      const effect = hasDefault
        ? `${quote(name.text)} always gets its default`
        : `the trigger ${quote(trigger.name)} fails on every event`;
      yield {
        message: `${effect}, since ${expression.text} is never found: ${fault.cause}`,
        place: spanWithin(value, expression.start, expression.start + expression.text.length),
        help: fault.help,
        // A binding that several triggers share may count on the default in some of them.
        atMost:
          hasDefault && !fault.isCertain
            ? 'info'
            : hasDefault || !fault.isCertain || trigger.template === undefined
              ? 'warning'
              : undefined,
      };
    }
  }
}

function inTemplate({ template }: Trigger): Problem[] {
  return (template?.resources ?? [])
    .flatMap((resource) => scalarsIn(resource))
    .flatMap((scalar) => {
      const found = /\$\((?:body|header|extensions)\.[^()\s]+\)/.exec(scalar.text);
      if (found === null) return [];
      const place = spanWithin(scalar, found.index, found.index + found[0].length);
      const help = 'read it in a binding, and use $(tt.params.NAME) here';
      return {
        message: `${found[0]} stays as text: only a binding can read the request`,
        place,
        help,
        atMost: 'warning',
      };
    });
}

export const rule: Rule = {
  id: 'triggers/bad-path',
  level: 'error',
  summary: 'A path into the request is never found',
  scope: 'project',
  check: (project) =>
    triggersOf(project).flatMap((trigger) => [...inBindings(trigger, project), ...inTemplate(trigger)]),
};
