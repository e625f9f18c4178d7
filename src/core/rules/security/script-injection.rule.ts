import { chainOf, outermostOf } from '../../engine/task-calls.ts';
import { scalarsForAction } from '../../steps/param-values.ts';
import type { Container, Resource, Step, StepActionSpec } from '../../tekton/model.ts';
import { templateOf } from '../../tekton/template.ts';
import { matchesOf } from '../../text/matches.ts';
import { cached } from '../../text/memoize.ts';
import type { ScalarNode } from '../../yaml/nodes.ts';
import { spanWithin } from '../../yaml/scalar-span.ts';
import { isChecked } from '../other-files.ts';
import type { CheckContext, Problem, Rule } from '../rule.ts';
import { factsOfTask, scriptOf, type TaskUse, taskUsesIn } from '../script/task-uses.ts';
import { type SourceFinder, sourceFinderFor } from './outsider-sources.ts';
import { Tracer, type Trail } from './trace.ts';

/** A place in a script where such text is pasted in. */
interface Injection extends Trail {
  readonly start: number;
  readonly end: number;
}

const INTERPRETER = /(?:^|\/)(?:(?:ba|da|a|k|z)?sh|python[\d.]*|busybox)$/;

/** Many programs have a `-c` of their own, so a word counts as code only after a shell's or Python's. */
function codeOf(container: Container): ScalarNode | undefined {
  const { script, command, args } = container;
  return script ?? ([...command, ...args].some(({ text }) => INTERPRETER.test(text)) ? scriptOf(container) : undefined);
}

/** In a comment, or in a here-document whose end mark is quoted, only a line break gets out. */
function isHarmlessOnOneLine(script: string, at: number): boolean {
  const before = script.slice(0, at);
  if (/^\s*#/.test(before.slice(before.lastIndexOf('\n') + 1))) return true;
  return matchesOf(before, /^.*\b(?:cat|tee)\b.*<<-?\s*["'\\](\w+).*\n/gm).some(
    ({ 0: opening, 1: mark, index }) =>
      !before
        .slice(index + opening.length)
        .split('\n')
        .some((line) => line.trim() === mark),
  );
}

/** A guard that holds the value to a list leaves the outsider no choice. */
function isGuarded({ call }: TaskUse, { hops }: Trail, tracer: Tracer): boolean {
  return (call === undefined ? [] : chainOf(call)).some(({ task, plan, parent }) =>
    task.source.when.some(({ input, operator }) => {
      const [first] = (operator?.text === 'in' && input && tracer.ofValue(input, { plan, parent })?.hops) || [];
      return (
        first !== undefined && first.place.file === hops[0]?.place.file && first.place.start === hops[0].place.start
      );
    }),
  );
}

function injectionsIn(
  code: ScalarNode,
  use: TaskUse,
  sourcesIn: SourceFinder,
  context: CheckContext,
  inAction?: [Step, StepActionSpec],
): Injection[] {
  const tracer = new Tracer(context, sourcesIn);
  const trails = new Map<string, Trail | undefined>();
  const pasted = templateOf(code).references.flatMap((reference) => {
    const trail = cached(trails, reference.text, () =>
      inAction
        ? scalarsForAction(reference, ...inAction)
            .map((scalar) => tracer.ofValue(scalar, use))
            .find(Boolean)
        : tracer.ofReference(reference, use),
    );
    return trail === undefined || isGuarded(use, trail, tracer)
      ? []
      : { ...trail, start: reference.start, end: reference.end };
  });
  // What a resolver or a step's `ref` brings is not filled in.
  const isFilled = inAction === undefined && use.call?.task.source.taskRef?.resolver === undefined;
  return [...(isFilled ? sourcesIn(code) : []), ...pasted].filter(
    ({ start, hasLines }) => hasLines || !isHarmlessOnOneLine(code.text, start),
  );
}

function problemOf(
  code: ScalarNode,
  { what, hops, start, end, isByPusher }: Injection,
  use: TaskUse,
  context: CheckContext,
): Problem {
  const here = { place: spanWithin(code, start, end), label: 'pasted in before the script is read' };
  const steps = hops.map(({ place, label }, at) => ({ place, label: `${at + 1}. ${label}` }));
  const isEditable = use.isOwn || isChecked(context, use.holder);
  const entry = isEditable
    ? undefined
    : steps.findLast(({ place }) => context.resources.some(({ file }) => file === place.file));
  return {
    message: `whoever chooses ${what} can run code in this script: ${code.text.slice(start, end)} is pasted in as text`,
    ...(entry ?? here),
    related: [...steps, here].filter((each) => each !== (entry ?? here)),
    help: `${isEditable ? '' : 'the Task is not yours to change here, but it should '}pass it through "env", and read it from there; quotes do not help`,
    atMost: isByPusher === true ? 'info' : undefined,
    ...use.names,
  };
}

export const rule: Rule = {
  id: 'security/script-injection',
  level: 'warning',
  summary: 'Text that an outsider chooses reaches a script as code',
  *check(context): Iterable<Problem> {
    const finders = new Map<Resource, SourceFinder | undefined>();
    for (const use of context.resources.some(({ kind }) => kind.endsWith('Run')) ? taskUsesIn(context) : []) {
      const run = use.run ?? (use.call && outermostOf(use.call).plan.runResource);
      const sourcesIn = run && cached(finders, run, () => sourceFinderFor(run, context));
      if (sourcesIn === undefined) continue;
      const { actions } = factsOfTask(context, use);
      for (const [at, container] of [...use.task.steps, ...use.task.sidecars].entries()) {
        const [step, action] = [use.task.steps[at], actions[at]];
        const code = codeOf(action ?? container);
        const injections =
          code === undefined ? [] : injectionsIn(code, use, sourcesIn, context, step && action && [step, action]);
        // One finding for each reference in a script, however often it stands there.
        const firsts = new Map(injections.toReversed().map((each) => [code?.text.slice(each.start, each.end), each]));
        if (code !== undefined) for (const injection of firsts.values()) yield problemOf(code, injection, use, context);
      }
    }
  },
};
