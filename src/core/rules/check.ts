/** Runs the rules on a snapshot, file by file, and keeps each file's results for the next snapshot. */
import type { Plan } from '../engine/plan.ts';
import type { Snapshot } from '../resolve/contents.ts';
import type { FeatureFlags } from '../tekton/feature-flags.ts';
import type { Semantics } from '../tekton/semantics.ts';
import { type Cancellation, stopIfCancelled } from '../text/cancellation.ts';
import type { SourceFile } from '../text/span.ts';
import { Dependencies } from './dependencies.ts';
import { Findings } from './findings.ts';
import { ignoreCommentsIn } from './ignore-comments.ts';
import { checkLevelSettings, givenLevelOf, levelOf, type LevelSettings } from './levels.ts';
import { withVersionsNamed } from './name-versions.ts';
import { areSameParts, type FileParts, joinFiles, partsByFile, planFile, type PlannedFile } from './planned-file.ts';
import { RULES } from './registry.ts';
import type { FileRule, Finding, Level, ProjectContext, ProjectRule, Rule } from './rule.ts';
import { type RuleCrash, type RuleOutput, runFileRules, runProjectRule } from './run-rules.ts';
import { type Unchecked, uncheckedIn } from './unchecked.ts';
import { addVariants } from './variants.ts';

export interface CheckSettings extends LevelSettings {
  readonly semantics?: Semantics;
  readonly featureFlags?: FeatureFlags;
  /** Fixes params and workspaces of a plan, so that only the paths that are left are analysed. */
  readonly pin?: (plan: Plan) => Plan;
}

export interface CheckResult {
  /** Sorted by place. */
  readonly findings: Finding[];
  /** How many findings the ignore comments hide. */
  readonly hidden: number;
  readonly crashes: readonly RuleCrash[];
  readonly unchecked: Unchecked;
}

/** The work that was done on one file. The rules' output goes with the plans, which it was made from. */
interface FileWork {
  readonly parts: FileParts;
  readonly planned: PlannedFile;
  readonly ofPlans: Dependencies;
  rules?: { readonly output: RuleOutput; readonly dependencies: Dependencies };
}

export class Checker {
  readonly #settings: CheckSettings;
  readonly #levels: ReadonlyMap<string, Level>;
  readonly #enforced: ReadonlySet<string>;
  readonly #fileRules: readonly FileRule[];
  readonly #projectRules: readonly ProjectRule[];
  readonly #work = new WeakMap<SourceFile, FileWork>();

  constructor(settings: CheckSettings) {
    checkLevelSettings(settings);
    this.#settings = settings;
    this.#levels = new Map(RULES.map((rule) => [rule.id, levelOf(rule, settings)]));
    const isEnforced = (rule: Rule): boolean => ['warning', 'error'].includes(givenLevelOf(rule, settings) ?? '');
    this.#enforced = new Set(RULES.filter(isEnforced).map(({ id }) => id));
    const active = RULES.filter(({ id }) => this.#levels.get(id) !== 'off').sort(
      (a, b) => Number(a.runsLast ?? false) - Number(b.runsLast ?? false),
    );
    this.#fileRules = active.filter((rule) => rule.scope === undefined);
    this.#projectRules = active.filter((rule) => rule.scope === 'project');
  }

  check(snapshot: Snapshot, cancellation?: Cancellation): CheckResult {
    const files = [...partsByFile(snapshot)].map(([file, parts]) => {
      stopIfCancelled(cancellation);
      return this.#plan(file, parts, snapshot);
    });
    const project: ProjectContext = {
      ...joinFiles(files.map(({ planned }) => planned)),
      semantics: this.#settings.semantics ?? [],
      tekton: snapshot.tekton,
      featureFlags: this.#settings.featureFlags,
      cancellation,
      catalog: snapshot.catalog,
      ask: (question) => question(project),
      patched: snapshot.patched ?? new Set(),
      patchedDocuments: snapshot.patchedDocuments,
      tektonFolders: snapshot.tektonFolders,
      changedSettings: snapshot.changedSettings ?? [],
      files: snapshot.files,
      levels: this.#levels,
      enforced: this.#enforced,
      ignoreComments: snapshot.files.flatMap(ignoreCommentsIn),
    };
    const findings = new Findings(project, snapshot.sourceOf);
    const crashes: RuleCrash[] = [];
    const take = (output: RuleOutput): void => {
      findings.add(output);
      crashes.push(...output.crashes);
    };
    for (const work of files) take(this.#runRules(work, project));
    for (const rule of this.#projectRules) take(runProjectRule(rule, project));
    return {
      findings: findings.shown,
      hidden: findings.hiddenCount,
      crashes,
      unchecked: uncheckedIn(snapshot, project),
    };
  }

  #plan(file: SourceFile, parts: FileParts, { catalog, tekton }: Snapshot): FileWork {
    const kept = this.#work.get(file);
    if (kept !== undefined && areSameParts(kept.parts, parts) && kept.ofPlans.lookupsHold(catalog)) return kept;
    const { semantics = [], pin = (plan): Plan => plan } = this.#settings;
    const ofPlans = new Dependencies();
    const work = {
      parts,
      ofPlans,
      planned: planFile(parts, { catalog: ofPlans.watch(catalog), semantics, tekton }, pin),
    };
    this.#work.set(file, work);
    return work;
  }

  #runRules(work: FileWork, project: ProjectContext): RuleOutput {
    if (work.rules?.dependencies.hold(project) === true) return work.rules.output;
    const { semantics, tekton, featureFlags, cancellation } = project;
    const dependencies = new Dependencies();
    const [catalog, ask] = [dependencies.watch(project.catalog), dependencies.asker(project)];
    const context = { semantics, tekton, featureFlags, cancellation, catalog, ask, ...work.planned };
    const output = runFileRules(this.#fileRules, context);
    addVariants(output, this.#fileRules, context, Math.max(work.ofPlans.mostCandidates, dependencies.mostCandidates));
    const labelled = withVersionsNamed(output, this.#fileRules, context, this.#settings.pin);
    work.rules = { output: labelled, dependencies };
    return labelled;
  }
}

/** For a snapshot that is checked once, where a rule that throws should end the work. */
export function checkSnapshot(snapshot: Snapshot, settings: CheckSettings = {}): Finding[] {
  const { findings, crashes } = new Checker(settings).check(snapshot);
  if (crashes[0] !== undefined) throw crashes[0].error;
  return findings;
}
