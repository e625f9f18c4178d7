/** Checks every reference once, for all the rules that are about references. */
import type { Catalog } from '../../resolve/catalog.ts';
import { ELSEWHERE_IN_PIPELINE_TASK, PASSED_TO_TASK } from '../../tekton/reference-fields.ts';
import { placeOf } from '../../tekton/template.ts';
import { memoize } from '../../text/memoize.ts';
import { quote } from '../../text/wording.ts';
import type { CheckContext, Problem } from '../rule.ts';
import { bodySites, type CallSite, taskSites } from './call-sites.ts';
import { failureProblem, problemAt, whyTaskMayNotMatter } from './consequences.ts';
import { type Field, fieldsIn } from './fields.ts';
import { mispunctuated } from './misspellings.ts';
import type { ReferenceProblem } from './reference-use.ts';
import { referenceProblem } from './variables.ts';

type Kind = NonNullable<ReferenceProblem['kind']> | 'literal';

interface FoundProblem {
  readonly field: Field;
  readonly start: number;
  readonly end: number;
  readonly problem: ReferenceProblem;
}

/** Display names, which are prose, and the proposed defaults of results. */
const NOT_CHECKED = /(?:^|\.)displayName$|^results\.(?!value$)/;

/** Whether a reference is escaped, in a comment, or in a script that writes Tekton YAML of its own. */
function isMeantAsText({ field, start }: FoundProblem): boolean {
  const { text } = field.template;
  if (text[start - 1] === '\\' || text[start - 1] === '$' || /apiVersion\W+tekton\.dev\//.test(text)) return true;
  return text.includes('\n') && /(?:^|\s)#(?:\s|$)|^\s*#/.test(text.slice(text.lastIndexOf('\n', start) + 1, start));
}

function problemsInField(site: CallSite, field: Field, catalog: Catalog): FoundProblem[] {
  const inField: FoundProblem[] = [];
  for (const reference of field.template.references) {
    // The `proposal/` rules check a reference that has a default.
    const problem = reference.fallbacks.length > 0 ? undefined : referenceProblem({ site, field, reference }, catalog);
    if (problem !== undefined) inField.push({ field, start: reference.start, end: reference.end, problem });
  }
  for (const found of mispunctuated(site, field.template.text)) inField.push({ field, ...found });
  return inField;
}

function toProblem(site: CallSite, found: FoundProblem): Problem {
  const { field, start, end, problem } = found;
  const { kind, cause, help, related } = problem;
  const placed = { message: cause, place: placeOf(field.template, found), help, related };
  if (problem.fails) return failureProblem(site, 'launch', placed);
  const text = field.template.text.slice(start, end);
  if (problem.stopsRun !== undefined) {
    const isSure = problem.stopsRun === 'always' && whyTaskMayNotMatter(site) === undefined;
    const outcome = isSure ? 'the run fails' : 'the run can fail';
    const message = `${outcome}, because ${text} is missing: ${cause}`;
    return problemAt(site, { ...placed, message, atMost: isSure ? undefined : 'warning' });
  }
  if (kind === 'unordered-result')
    return problemAt(site, { ...placed, message: `${text} may stay as text: ${cause}`, atMost: 'warning' });
  let consequence = `${text} stays as text`;
  if (kind === 'unbound-workspace') consequence = `${quote(site.task?.name)} fails unless a run binds it anyway`;
  if (field.path === 'results.value') consequence = 'the result is never written';
  return problemAt(site, { ...placed, message: `${consequence}: ${cause}`, atMost: kind && 'warning' });
}

/** A problem that is repeated within one task is given once, with a label at each further place. */
function problemsIn(site: CallSite, fields: readonly Field[], catalog: Catalog): [Kind, Problem][] {
  const byMessage = new Map<string, [Kind, Problem]>();
  for (const field of fields) {
    for (const found of problemsInField(site, field, catalog)) {
      if (!found.problem.fails && found.problem.stopsRun === undefined && isMeantAsText(found)) continue;
      const placed = toProblem(site, found);
      const [kind, first] = byMessage.get(placed.message) ?? [found.problem.kind ?? 'literal'];
      const again = { place: placed.place, label: 'and here' };
      byMessage.set(placed.message, [kind, first ? { ...first, related: [...(first.related ?? []), again] } : placed]);
    }
  }
  return [...byMessage.values()];
}

const problemsByKind = memoize((context: CheckContext): readonly [Kind, Problem][] => {
  const { catalog } = context;
  const isReplaced = ({ path }: Field): boolean => PASSED_TO_TASK.test(path) || ELSEWHERE_IN_PIPELINE_TASK.test(path);
  return [
    ...taskSites(context).flatMap((site) =>
      problemsIn(site, fieldsIn(site.task.source.node).filter(isReplaced), catalog),
    ),
    ...bodySites(context).flatMap((site) =>
      problemsIn(
        site,
        fieldsIn(site.body.node).filter(({ path }) => !NOT_CHECKED.test(path)),
        catalog,
      ),
    ),
  ];
});

export function referenceProblemsOfKind(context: CheckContext, wanted: Kind): Problem[] {
  return problemsByKind(context).flatMap(([kind, placed]) => (kind === wanted ? [placed] : []));
}
