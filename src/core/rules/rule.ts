import type { Plan } from '../engine/plan.ts';
import type { Scenario } from '../engine/scenario.ts';
import type { Level } from '../formats/config-file.ts';
import type { Span } from '../text/span.ts';
import type { TextEdit } from '../text/text-edits.ts';
import type { FeatureFlags } from '../tekton/feature-flags.ts';
import type { Resource } from '../tekton/model.ts';
import type { Snapshot } from '../resolve/contents.ts';
import type { Semantics } from '../tekton/semantics.ts';

/** One rule named in a `# plumbline-ignore` comment. */
export interface IgnoreComment {
  /** A rule's id, or a group as `GROUP/*`. */
  readonly pattern: string;
  readonly place: Span;
  readonly scope: Span;
  used: boolean;
}

export type Severity = Exclude<Level, 'off'>;

export interface Label {
  readonly place: Span;
  readonly label: string;
}

/** A scenario in which a finding happens, and the pipeline that it is for. */
export interface Witness {
  readonly plan: Plan;
  readonly scenario: Scenario;
}

/** What a rule says about one cause. */
export interface Problem {
  /** The consequence first. */
  readonly message: string;
  readonly place: Span;
  readonly label?: string;
  readonly related?: readonly Label[];
  /** What to do. Lines after the first are shown as they are, for code. */
  readonly help?: string;
  readonly pipeline?: string;
  readonly task?: string;
  readonly witness?: Witness;
  /** The most that this report deserves, where it is less sure or less grave than the rule's others. */
  readonly atMost?: Severity;
  /** The one safe mend, for `check --fix`. */
  readonly fix?: readonly TextEdit[];
}

export interface Finding extends Problem {
  readonly rule: string;
  readonly severity: Severity;
}

export interface CheckContext {
  readonly snapshot: Snapshot;
  /** The project's resources, without kustomize patches. */
  readonly resources: readonly Resource[];
  /**
   * A plan for each Pipeline, each PipelineRun whose pipeline is known, and each embedded child pipeline.
   * A Pipeline that runs refer to appears once by itself and once for each run.
   */
  readonly plans: readonly Plan[];
  /** One plan for each pipeline spec: `plans` without the runs that only refer to a Pipeline. */
  readonly pipelines: readonly Plan[];
  readonly semantics: Semantics;
  readonly featureFlags: FeatureFlags;
  /** Every rule's level, by its id. */
  readonly levels: ReadonlyMap<string, Level>;
  readonly ignoreComments: readonly IgnoreComment[];
}

/** A rule is the `rule` export of `src/core/rules/GROUP/NAME.rule.ts`, and its id is `GROUP/NAME`. */
export interface Rule {
  readonly id: string;
  readonly level: Level;
  /** One line, for `plumbline rules`. */
  readonly summary: string;
  /** It reports on the work of the other rules. */
  readonly runsLast?: true;
  check(context: CheckContext): Iterable<Problem>;
}
