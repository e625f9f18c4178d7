/**
 * The library. Every name here is a promise, so there are few, and the types are spelt out rather than borrowed
 * from inside: the compiler holds the two together.
 */
import { resolve } from 'node:path';
import { simulate as simulatePlan } from './core/engine/simulate.ts';
import { refusalsIn, withRefusals } from './core/engine/refusals.ts';
import { checkScenario } from './core/formats/check-scenario.ts';
import { loadConfig } from './core/formats/config-file.ts';
import { validateData } from './core/formats/read-data.ts';
import { scenarioSchema } from './core/formats/scenario-file.ts';
import type { Project } from './core/project/project.ts';
import type { ReadOptions } from './core/resolve/contents.ts';
import { parseVersion } from './core/tekton/releases.ts';
import { parseSemantics } from './core/tekton/semantics.ts';
import { InputError } from './core/text/input-error.ts';
import { describePlace } from './core/text/span.ts';
import { filesOnDisk } from './host/disk.ts';
import { openProject } from './host/open-project.ts';
import { findingJson } from './report/findings-json.ts';
import { outcomeJson } from './report/outcome-json.ts';

/** What a param or result holds. */
export type Value = string | readonly string[] | Readonly<Record<string, string>>;

export interface Options {
  /** What paths are relative to, and where the search for a config starts. Default: the current folder. */
  readonly cwd?: string;
  /** Default: the nearest `plumbline.yaml`. */
  readonly config?: string;
  /** Replaces the config's switches. */
  readonly semantics?: readonly ('tep-0007' | 'tep-0048' | 'empty-results')[];
  /** Replaces the config's release of Tekton, as `--tekton` does. */
  readonly tekton?: string;
}

/** How a task ends. `null` is a result that is not written. */
export interface TaskScenario {
  readonly status?: 'Succeeded' | 'Failed';
  readonly reason?: string;
  readonly results?: Readonly<Record<string, Value | null>>;
  /** A matrix, run by run. */
  readonly runs?: readonly Pick<TaskScenario, 'status' | 'reason' | 'results'>[];
  /** The tasks of a child pipeline. */
  readonly tasks?: Readonly<Record<string, TaskScenario>>;
  readonly finishOrder?: readonly string[];
}

/** As in a scenario file. A task that is not listed succeeds, and writes placeholders. */
export interface Scenario extends Pick<TaskScenario, 'tasks' | 'finishOrder'> {
  readonly pipeline?: string;
  readonly params?: Readonly<Record<string, Value>>;
  readonly workspaces?: readonly string[];
  readonly namespace?: string;
  readonly runName?: string;
}

export interface TaskOutcome {
  readonly state: 'Succeeded' | 'Failed' | 'Skipped' | 'NotStarted';
  readonly skipReason?: string;
  readonly runs?: readonly { readonly params: Readonly<Record<string, Value>> }[];
  /** Why it did not run, in words. */
  readonly because?: string;
}

/** As `simulate --format json` prints it. */
export interface Outcome {
  readonly status: 'Succeeded' | 'Failed';
  readonly reason: string;
  readonly tasks: Readonly<Record<string, TaskOutcome>>;
  readonly results: Readonly<Record<string, Value>>;
}

/** Lines and columns count from 1; `endColumn` is one past the end. */
export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
}

/** As `check --format json` prints it. */
export interface Finding extends Location {
  readonly rule: string;
  readonly severity: 'error' | 'warning' | 'info';
  readonly message: string;
  readonly pipeline?: string;
  readonly task?: string;
  readonly related?: readonly (Location & { readonly label: string })[];
  readonly help?: string;
  /** A scenario in which it happens. */
  readonly witness?: Scenario;
}

/** Unusable input: where the command line would exit with status 2. */
export class PlumblineError extends Error {
  override readonly name: string = 'PlumblineError';
}

async function withProject<Result>(
  paths: readonly string[],
  options: Options,
  use: (project: Project) => Result,
  readOptions: ReadOptions = {},
): Promise<Result> {
  try {
    const files = filesOnDisk(resolve(options.cwd ?? '.'));
    const config = await loadConfig(files, options.config);
    const semantics = options.semantics ? parseSemantics(options.semantics) : config.semantics;
    const tekton = options.tekton === undefined ? config.tekton : parseVersion(options.tekton).version;
    return use(await openProject(files, { ...config, semantics, tekton, paths, ...readOptions }));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const { place, message, help } = error;
    throw new PlumblineError(`${place ? `${describePlace(place)}: ` : ''}${message}${help ? ` (${help})` : ''}`);
  }
}

/** What is wrong in these files, folders or globs, on any path. A baseline is not applied. */
export function check(paths: readonly string[], options: Options = {}): Promise<Finding[]> {
  return withProject(
    paths,
    options,
    (project) => {
      const { findings, crashes } = project.check();
      if (crashes[0] !== undefined) throw crashes[0].error;
      const { resources, passedOver } = project.snapshot();
      if (resources.length + passedOver.length + findings.length === 0)
        throw new InputError(`found no Tekton resources in ${paths.join(', ')}`);
      return findings.map(findingJson);
    },
    { withoutTestData: true },
  );
}

/** What happens in a scenario. */
export function simulate(paths: readonly string[], scenario: Scenario = {}, options: Options = {}): Promise<Outcome> {
  return withProject(paths, options, (project) => {
    const valid = validateData(scenarioSchema, scenario, () => undefined);
    const plan = project.plan(valid.pipeline);
    checkScenario(plan, valid);
    return outcomeJson(simulatePlan(plan, withRefusals(valid, refusalsIn(plan, project.featureFlags))));
  });
}
