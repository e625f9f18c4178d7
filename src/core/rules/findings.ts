/** Turns what the rules gave into findings: with levels, less what comments hide, sorted, and each once. */
import { taskNamed } from '../engine/plan.ts';
import type { Snapshot } from '../resolve/contents.ts';
import { cached } from '../text/memoize.ts';
import type { Span } from '../text/span.ts';
import { formsThatHide } from './former-ids.ts';
import { isIgnored } from './ignore-comments.ts';
import { capped } from './levels.ts';
import type { CheckContext, Finding, Label, Problem, ProjectContext } from './rule.ts';
import type { RuleOutput } from './run-rules.ts';

/** What a task shares through a YAML alias stands at the anchor, so the task itself is pointed out too. */
function withOwnPlace({ pipelines }: CheckContext, { place, related = [], pipeline, task }: Problem): readonly Label[] {
  const plan =
    task === undefined
      ? undefined
      : pipelines.find(({ name, owner }) => name === pipeline && owner.file === place.file);
  const source = plan && taskNamed(plan, task ?? '')?.source;
  const isInTask = ({ file, start }: Span): boolean =>
    file === source?.node.file && source.node.start <= start && start <= source.node.end;
  if (source === undefined || isInTask(place) || related.some((label) => isInTask(label.place))) return related;
  return [...related, { place: source.nameNode, label: 'for this task' }];
}

function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

function compareFindings(a: Finding, b: Finding): number {
  return (
    compareText(a.place.file.path, b.place.file.path) ||
    a.place.start - b.place.start ||
    compareText(a.rule, b.rule) ||
    compareText(a.message, b.message)
  );
}

/** Several runs of a Pipeline, or aliases of one anchor, can give the same finding. */
function sortedOnce(findings: readonly Finding[]): Finding[] {
  const sorted = findings.toSorted(compareFindings);
  return sorted.filter((finding, index) => index === 0 || compareFindings(finding, sorted[index - 1] ?? finding) !== 0);
}

export class Findings {
  readonly #project: ProjectContext;
  readonly #shown: Finding[] = [];
  readonly #hidden: Finding[] = [];
  readonly #sourceOf: Snapshot['sourceOf'];
  /** For each rule and place in a template, the first rendered place that gave a finding there. */
  readonly #firstRendered = new Map<string, Span>();

  constructor(project: ProjectContext, sourceOf: Snapshot['sourceOf']) {
    this.#project = project;
    this.#sourceOf = sourceOf;
  }

  /** Marks the comments that hide any of these as used. */
  add({ problems }: RuleOutput): void {
    const project = this.#project;
    for (const [rule, given] of problems) {
      const problem = project.enforced.has(rule) ? given : { ...given, ...given.unlessEnforced };
      const level = project.levels.get(rule) ?? 'off';
      if (level === 'off') continue;
      const related = withOwnPlace(project, problem);
      const finding = this.#atSource({ ...problem, related, rule, severity: capped(level, problem.atMost) });
      if (finding === undefined) continue;
      const isHidden = formsThatHide(finding).some((form) => isIgnored(project.ignoreComments, form.rule, form));
      (isHidden ? this.#hidden : this.#shown).push(finding);
    }
  }

  /** One fault in a template is one finding, however often the template is rendered. */
  #atSource(finding: Finding): Finding | undefined {
    const sourceOf = this.#sourceOf;
    if (sourceOf === undefined) return finding;
    const place = sourceOf(finding.place);
    const related = finding.related?.map((label) => ({ ...label, place: sourceOf(label.place) }));
    if (place === finding.place) return { ...finding, related };
    const key = `${finding.rule} ${finding.severity} ${place.file.path} ${place.start}`;
    const first = cached(this.#firstRendered, key, () => finding.place);
    const isFirst = first.file === finding.place.file && first.start === finding.place.start;
    return isFirst ? { ...finding, place, related, fix: undefined, offer: undefined, formerly: undefined } : undefined;
  }

  get shown(): Finding[] {
    return sortedOnce(this.#shown);
  }

  get hiddenCount(): number {
    return sortedOnce(this.#hidden).length;
  }
}
