import { makePlan } from '../engine/make-plan.ts';
import { type Plan, taskNamed } from '../engine/plan.ts';
import { InputError } from '../text/input-error.ts';
import type { SourceProblem } from '../yaml/problem.ts';
import type { Span } from '../text/span.ts';
import type { FeatureFlags } from '../tekton/feature-flags.ts';
import type { Resource } from '../tekton/model.ts';
import type { Snapshot } from '../resolve/contents.ts';
import type { Semantics } from '../tekton/semantics.ts';
import { ignoreCommentsIn, isIgnored } from './ignore-comments.ts';
import { capped, checkLevelSettings, levelOf, type LevelSettings } from './levels.ts';
import { RULES } from './registry.ts';
import type { CheckContext, Finding, Label, Problem } from './rule.ts';

export interface CheckSettings extends LevelSettings {
  readonly semantics?: Semantics;
  readonly featureFlags?: FeatureFlags;
  /** Fixes params and workspaces of a plan, so that only the paths that are left are analysed. */
  readonly pin?: (plan: Plan) => Plan;
  /** Called for each finding that a comment hides. */
  readonly onIgnored?: () => void;
}

function withEmbeddedChildren(plan: Plan): Plan[] {
  return [
    plan,
    ...plan.tasks.flatMap((task) => (task.child && task.source.pipelineSpec ? withEmbeddedChildren(task.child) : [])),
  ];
}

function contextFor(snapshot: Snapshot, settings: CheckSettings): CheckContext {
  const { semantics = [], featureFlags, pin = (plan): Plan => plan } = settings;
  const plans: Plan[] = [];
  const pipelines: Plan[] = [];
  const resources: Resource[] = [];
  const overLimits: SourceProblem[] = [];
  for (const resource of snapshot.resources.filter((each) => !each.partial)) {
    try {
      const isPipeline = resource.kind === 'Pipeline' || resource.kind === 'PipelineRun';
      const plan = isPipeline ? makePlan(resource, { catalog: snapshot.catalog, semantics }) : undefined;
      resources.push(resource);
      if (plan === undefined || !('tasks' in plan)) continue;
      const own = plan.owner === resource ? withEmbeddedChildren(pin(plan)) : [];
      pipelines.push(...own);
      plans.push(...(own.length > 0 ? own : [pin(plan)]));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      overLimits.push({
        kind: 'limit',
        message: `not checked: ${error.message}`,
        place: error.place ?? resource.nameNode,
      });
    }
  }
  return {
    snapshot: { ...snapshot, problems: [...snapshot.problems, ...overLimits] },
    resources,
    plans,
    pipelines,
    semantics,
    featureFlags,
    levels: new Map(RULES.map((rule) => [rule.id, levelOf(rule, settings)])),
    ignoreComments: snapshot.files.flatMap(ignoreCommentsIn),
  };
}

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

/** Runs every rule that is on. Findings come sorted by place, and one that several runs or aliases share comes once. */
export function checkSnapshot(snapshot: Snapshot, settings: CheckSettings = {}): Finding[] {
  checkLevelSettings(settings);
  const context = contextFor(snapshot, settings);
  const findings: Finding[] = [];
  for (const rule of RULES.toSorted((a, b) => Number(a.runsLast ?? false) - Number(b.runsLast ?? false))) {
    const level = context.levels.get(rule.id) ?? 'off';
    if (level === 'off') continue;
    for (const report of rule.check(context)) {
      const finding = {
        ...report,
        related: withOwnPlace(context, report),
        rule: rule.id,
        severity: capped(level, report.atMost),
      };
      if (isIgnored(context.ignoreComments, rule.id, finding)) settings.onIgnored?.();
      else findings.push(finding);
    }
  }
  findings.sort(compareFindings);
  return findings.filter(
    (finding, index) => index === 0 || compareFindings(finding, findings[index - 1] ?? finding) !== 0,
  );
}
