import { builtInOf, illTypedParam, lacksKey, type ParamKind, paramOf } from '../../events/triggers/interceptors.ts';
import type { Interceptor } from '../../events/triggers/trigger.ts';
import { closest, suggestion } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { interceptorsIn } from './triggers.ts';

const KINDS: Readonly<Record<ParamKind, string>> = { scalar: 'a text', list: 'a list', map: 'a map' };
const LOST = new Map([
  ['secretRef', 'anyone can start the trigger'],
  ['filter', 'no request is filtered out'],
  ['eventTypes', 'every type of event passes'],
]);

function* problemsOf(interceptor: Interceptor): Iterable<Problem> {
  const names = Object.keys(builtInOf(interceptor)?.params ?? {});
  const subject = `the ${interceptor.name?.text} interceptor`;
  for (const { key } of interceptor.params) {
    if (key.text.includes('{{') || names.some((name) => name.toLowerCase() === key.text.toLowerCase())) continue;
    const meant = closest(key.text, names) ?? names.find((name) => name.startsWith(key.text)) ?? '';
    const lost = paramOf(interceptor, meant) === undefined ? LOST.get(meant) : undefined;
    const message = `${lost ? `${lost}: ` : ''}${subject} has no param ${quote(key.text)}, and drops it`;
    yield { message, place: key, help: suggestion(key.text, names), atMost: 'warning' };
  }
  const [illTyped, secret] = [illTypedParam(interceptor), paramOf(interceptor, 'secretRef')];
  if (illTyped !== undefined)
    yield {
      message: `${subject} stops every request: its ${illTyped.name} must be ${KINDS[illTyped.kind]}`,
      place: illTyped.value,
    };
  if (names.includes('secretRef') && secret?.kind === 'map' && lacksKey(secret))
    yield {
      message: `${subject} stops every request: its secretRef has no "secretKey"`,
      place: secret.entries[0]?.key ?? secret,
    };
}

export const rule: Rule = {
  id: 'triggers/interceptor-param',
  level: 'error',
  summary: "An interceptor's param is misspelt, or has a value that it cannot use",
  check: (context) =>
    interceptorsIn(context)
      .filter(builtInOf)
      .flatMap((interceptor) => [...problemsOf(interceptor)]),
};
