import { abortForChildPipeline, abortForUncountedMatrix } from '../../engine/old-releases.ts';
import type { Plan } from '../../engine/plan.ts';
import { has, losesFinallyAtTasksTimeout, since } from '../../tekton/differences.ts';
import { placeOf, soleReference, templateOf } from '../../tekton/template.ts';
import { scalarsOf } from '../../tekton/written-value.ts';
import { quote, shortList } from '../../text/wording.ts';
import { field, scalarField } from '../../yaml/nodes.ts';
import { isReferringRun } from '../analyses.ts';
import type { Problem, Rule } from '../rule.ts';
import { type PipelineSite, pipelineSites } from './call-sites.ts';
import { canCheckWiring } from './checkable.ts';
import { failureProblem } from './consequences.ts';

function* aborts(site: PipelineSite): Iterable<Problem> {
  const withHelp = [
    [abortForChildPipeline(site.plan), 'move its tasks into this pipeline, or upgrade the cluster'],
    [abortForUncountedMatrix(site.plan), 'pass the values through a workspace, or upgrade the cluster'],
  ] as const;
  for (const [abort, help] of withHelp)
    if (abort?.place !== undefined) yield failureProblem(site, 'start', { ...abort, place: abort.place, help });
}

function* unreadDefaults({ tekton, spec, run }: Plan): Iterable<Problem> {
  if (has(tekton, 'defaults-read-params')) return;
  for (const { name, default: value } of spec.params) {
    if (value === undefined || Object.hasOwn(run?.params ?? {}, name)) continue;
    for (const template of scalarsOf(value).map(templateOf)) {
      const reference = template.references.find(({ target }) => target.kind === 'param');
      if (reference === undefined) continue;
      yield {
        message: `the default of ${quote(name)} keeps ${reference.text} as text: a default reads other params only from Tekton ${since('defaults-read-params')} on`,
        place: placeOf(template, reference),
        help: 'put the value together where the param is used',
      };
    }
  }
}

function* arrayInputs({ tekton, tasks }: Plan): Iterable<Problem> {
  if (has(tekton, 'array-input-is-json')) return;
  for (const { name, guards } of tasks) {
    for (const guard of guards) {
      const reference = guard.kind === 'cel' ? undefined : soleReference(guard.input);
      if (reference?.target.kind !== 'result' || reference.target.index !== '*') continue;
      yield {
        message: `the guard of ${quote(name)} compares ${reference.text} as text: an array is filled into "input" only from Tekton ${since('array-input-is-json')} on`,
        place: guard.place,
        help: 'put the array under "values", and what to look for under "input"',
        task: name,
      };
    }
  }
}

function* lostFinally({ tekton, tasks, runResource }: Plan): Iterable<Problem> {
  const timeouts = field(runResource?.spec.node, 'timeouts');
  const limit = (key: string): ReturnType<typeof scalarField> => {
    const scalar = scalarField(timeouts, key);
    return /[1-9]/.test(scalar?.text ?? '') ? scalar : undefined;
  };
  // With only `finally` set, the tasks get what is left of the pipeline's time.
  const place = scalarField(timeouts, 'tasks') ? limit('tasks') : limit('pipeline') && limit('finally');
  const names = tasks.filter(({ isFinally }) => isFinally).map(({ name }) => name);
  if (place === undefined || names.length === 0 || !losesFinallyAtTasksTimeout(tekton)) return;
  yield {
    message: `${shortList(names, 3)} ${names.length === 1 ? 'is' : 'are'} lost when the tasks run out of time: from Tekton ${since('tasks-timeout-ends-run')} until ${since('finally-after-tasks-timeout')} mends it, the run ends there without its finally tasks`,
    place,
    help: 'give the long tasks a shorter "timeout" of their own, after which the finally tasks do run',
  };
}

export const rule: Rule = {
  id: 'wiring/version',
  level: 'error',
  summary: "The cluster's release of Tekton admits something, and then does not do what it says",
  *check(context): Iterable<Problem> {
    for (const site of pipelineSites(context)) {
      const { plan } = site;
      const ofSpec = isReferringRun(plan) ? [] : [...unreadDefaults(plan), ...arrayInputs(plan)];
      const problems = [
        ...(isReferringRun(plan) ? [] : aborts(site)),
        ...[...ofSpec, ...lostFinally(plan)].map((each): Problem => ({
          ...each,
          pipeline: plan.name,
          atMost: 'warning',
        })),
      ];
      if (problems.length > 0 && canCheckWiring(context, plan.owner)) yield* problems;
    }
  },
};
