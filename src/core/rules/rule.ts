import type { Plan } from '../engine/plan.ts';
import type { Scenario } from '../engine/scenario.ts';
import type { Catalog } from '../resolve/catalog.ts';
import type { ChangedSetting } from '../resolve/cluster-settings.ts';
import type { TektonFolder } from '../resolve/receivers/pipelines-as-code.ts';
import type { FeatureFlags } from '../tekton/feature-flags.ts';
import type { Resource } from '../tekton/model.ts';
import type { TektonVersion } from '../tekton/releases.ts';
import type { Semantics } from '../tekton/semantics.ts';
import type { Cancellation } from '../text/cancellation.ts';
import type { SourceFile, Span } from '../text/span.ts';
import type { TextEdit } from '../text/text-edits.ts';
import type { Json, MapNode } from '../yaml/nodes.ts';
import type { SourceProblem } from '../yaml/problem.ts';

/** One rule named in a `# plumbline-ignore` comment. */
export interface IgnoreComment {
  /** A rule's id, or a group as `GROUP/*`. */
  readonly pattern: string;
  readonly place: Span;
  readonly scope: Span;
  used: boolean;
}

export type Severity = 'info' | 'warning' | 'error';
export type Level = Severity | 'off';

export interface Label {
  readonly place: Span;
  readonly label: string;
}

/** A scenario in which a finding happens, and the pipeline that it is for. */
export interface Witness {
  readonly plan: Plan;
  readonly scenario: Scenario;
}

/** Items to add to the list under `key`, in each of the `holders`. */
export interface Offer {
  readonly title: string;
  readonly holders: readonly MapNode[];
  readonly key: string;
  readonly items: readonly Json[];
}

/** Something wrong at a place, as a rule words it. */
export interface Problem {
  /** It gives the consequence first, and then the cause. */
  readonly message: string;
  readonly place: Span;
  readonly label?: string;
  readonly related?: readonly Label[];
  /** What to do. Lines after the first are shown as they are, for code. */
  readonly help?: string;
  readonly pipeline?: string;
  readonly task?: string;
  readonly witness?: Witness;
  /** The highest level for this problem, where it is less certain or less serious than the rule's other problems. */
  readonly atMost?: Severity;
  /** Replaces its level and help, unless a preset or the config enforces its rule: for what is probably meant. */
  readonly unlessEnforced?: Pick<Problem, 'atMost' | 'help'>;
  /** Where an earlier release reported it, if that differs, so that a baseline or a comment from then still hides it. */
  readonly formerly?: Pick<Problem, 'place' | 'related' | 'task'>;
  /** The edits for `check --fix`. Given only where there is exactly one safe fix. */
  readonly fix?: readonly TextEdit[];
  /** What an editor can offer, where the author must still decide or fill something in. */
  readonly offer?: Offer;
}

/** A problem with the rule that found it, at the level that the config gives it. */
export interface Finding extends Problem {
  readonly rule: string;
  readonly severity: Severity;
}

/** What a rule is given: one file's documents, and ways to learn about the other files. */
export interface CheckContext {
  /** Without kustomize patches. */
  readonly resources: readonly Resource[];
  readonly patches: readonly Resource[];
  /** Documents of any other kind, and those whose `kind` or `apiVersion` is misspelt. */
  readonly otherDocuments: readonly MapNode[];
  readonly sourceProblems: readonly SourceProblem[];
  /**
   * A plan for each Pipeline, each PipelineRun whose pipeline is known, and each embedded child pipeline.
   * A Pipeline that runs refer to appears once by itself and once for each run.
   */
  readonly plans: readonly Plan[];
  /** One plan for each pipeline spec: `plans` without the runs that only refer to a Pipeline. */
  readonly pipelines: readonly Plan[];
  readonly semantics: Semantics;
  readonly tekton: TektonVersion;
  readonly featureFlags: FeatureFlags;
  readonly cancellation: Cancellation | undefined;
  /** The file is checked again when an answer from here changes. */
  readonly catalog: Catalog;
  /**
   * Learns anything else that depends on other files. The question is asked again after each edit, and the file is
   * checked again unless the answer is identical (`===`). So it must be quick, and must not return a new object.
   */
  ask<Answer>(question: (project: ProjectContext) => Answer): Answer;
}

/** What a project rule is given: the documents of all files together. */
export interface ProjectContext extends CheckContext {
  /** Bases whose params, results, workspaces or tasks a kustomization changes. */
  readonly patched: ReadonlySet<Resource>;
  /** Other documents that a kustomization changes in any way. */
  readonly patchedDocuments: ReadonlySet<MapNode>;
  readonly tektonFolders: readonly TektonFolder[];
  readonly changedSettings: readonly ChangedSetting[];
  /** The files that are being checked, whatever they hold. */
  readonly files: readonly SourceFile[];
  /** Every rule's level, by its id. */
  readonly levels: ReadonlyMap<string, Level>;
  /** The ids of the rules that a preset or the config sets to `warning` or `error`. */
  readonly enforced: ReadonlySet<string>;
  readonly ignoreComments: readonly IgnoreComment[];
}

interface RuleHead {
  readonly id: string;
  readonly level: Level;
  /** One line, for `plumbline rules`. */
  readonly summary: string;
  /** It runs after the other rules of its scope, because it looks at what they did. */
  readonly runsLast?: true;
}

/** A rule that runs on each file. Its problems are cached until that file or something that it asked about changes. */
export interface FileRule extends RuleHead {
  readonly scope?: undefined;
  check(context: CheckContext): Iterable<Problem>;
}

/** A rule that compares or sums up files. It runs after every edit, so it must be quick. */
export interface ProjectRule extends RuleHead {
  readonly scope: 'project';
  check(context: ProjectContext): Iterable<Problem>;
}

/** A rule is the `rule` export of `src/core/rules/GROUP/NAME.rule.ts`, and its id is `GROUP/NAME`. */
export type Rule = FileRule | ProjectRule;
