/** Looks at every reference once, for all the rules that are about one. */
import type { Catalog } from '../../resolve/catalog.ts';
import { ELSEWHERE_IN_PIPELINE_TASK, PASSED_TO_TASK } from '../../tekton/mention-fields.ts';
import { placeOf } from '../../tekton/template.ts';
import { memoize } from '../../text/memoize.ts';
import { quote } from '../../text/wording.ts';
import type { CheckContext, Problem } from '../rule.ts';
import { failure, whyTaskMayNotMatter, within } from './consequences.ts';
import { mispunctuated } from './misspellings.ts';
import { bodySettings, type Setting, taskSettings } from './settings.ts';
import { type Site, sitesIn } from './sites.ts';
import type { Fault } from './variable-use.ts';
import { faultOf } from './variables.ts';

type Kind = NonNullable<Fault['kind']> | 'literal';

interface Found {
  readonly site: Site;
  readonly start: number;
  readonly end: number;
  readonly fault: Fault;
}

/** Prose, and the proposed defaults of results. */
const NOT_JUDGED = /(?:^|\.)displayName$|^results\.(?!value$)/;

/** Escaped, in a comment, or in a script that writes Tekton YAML of its own. */
function isMeantAsText({ site, start }: Found): boolean {
  const { text } = site.template;
  if (text[start - 1] === '\\' || text[start - 1] === '$' || /apiVersion\W+tekton\.dev\//.test(text)) return true;
  return text.includes('\n') && /(?:^|\s)#(?:\s|$)|^\s*#/.test(text.slice(text.lastIndexOf('\n', start) + 1, start));
}

function faultsAt(setting: Setting, site: Site, catalog: Catalog): Found[] {
  const faults: Found[] = [];
  for (const reference of site.template.references) {
    // The rules on the proposed syntax judge a reference that has a default.
    const fault = reference.fallbacks.length > 0 ? undefined : faultOf({ setting, site, reference }, catalog);
    if (fault !== undefined) faults.push({ site, start: reference.start, end: reference.end, fault });
  }
  for (const found of mispunctuated(setting, site.template.text)) faults.push({ site, ...found });
  return faults;
}

function reportOf(setting: Setting, found: Found): Problem {
  const { site, start, end, fault } = found;
  const { kind, cause, help, related } = fault;
  const report = { message: cause, place: placeOf(site.template, found), help, related };
  if (fault.fails) return failure(setting, 'launch', report);
  const text = site.template.text.slice(start, end);
  if (fault.stopsRun !== undefined) {
    const isSure = fault.stopsRun === 'always' && whyTaskMayNotMatter(setting) === undefined;
    const outcome = isSure ? 'the run fails' : 'the run can fail';
    const message = `${outcome}, because ${text} is missing: ${cause}`;
    return within(setting, { ...report, message, atMost: isSure ? undefined : 'warning' });
  }
  if (kind === 'unordered-result')
    return within(setting, { ...report, message: `${text} may stay as text: ${cause}`, atMost: 'warning' });
  let consequence = `${text} stays as text`;
  if (kind === 'unbound-workspace') consequence = `${quote(setting.task?.name)} fails unless a run binds it anyway`;
  if (site.field === 'results.value') consequence = 'the result is never written';
  return within(setting, { ...report, message: `${consequence}: ${cause}`, atMost: kind && 'warning' });
}

/** A slip that is repeated within one task is one report. */
function reportsIn(setting: Setting, sites: readonly Site[], catalog: Catalog): [Kind, Problem][] {
  const byMessage = new Map<string, [Kind, Problem]>();
  for (const site of sites) {
    for (const found of faultsAt(setting, site, catalog)) {
      if (!found.fault.fails && found.fault.stopsRun === undefined && isMeantAsText(found)) continue;
      const report = reportOf(setting, found);
      const [kind, first] = byMessage.get(report.message) ?? [found.fault.kind ?? 'literal'];
      const again = { place: report.place, label: 'and here' };
      byMessage.set(report.message, [kind, first ? { ...first, related: [...(first.related ?? []), again] } : report]);
    }
  }
  return [...byMessage.values()];
}

const allReports = memoize((context: CheckContext): readonly [Kind, Problem][] => {
  const { catalog } = context;
  const isReplaced = ({ field }: Site): boolean => PASSED_TO_TASK.test(field) || ELSEWHERE_IN_PIPELINE_TASK.test(field);
  return [
    ...taskSettings(context).flatMap((setting) =>
      reportsIn(setting, sitesIn(setting.task.source.node).filter(isReplaced), catalog),
    ),
    ...bodySettings(context).flatMap((setting) =>
      reportsIn(
        setting,
        sitesIn(setting.body.node).filter(({ field }) => !NOT_JUDGED.test(field)),
        catalog,
      ),
    ),
  ];
});

export function referenceReports(context: CheckContext, wanted: Kind): Problem[] {
  return allReports(context).flatMap(([kind, report]) => (kind === wanted ? [report] : []));
}
