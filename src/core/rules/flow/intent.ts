/** What a pipeline's guards show of its author's intent. A skip that the author asked for is no harm. */
import { referencesIn } from '../../analysis/conditions.ts';
import { usualBindings } from '../../analysis/domains.ts';
import { all, any } from '../../analysis/logic/combine.ts';
import { guardsHoldAsMeant, lostWith } from '../../analysis/questions.ts';
import type { View } from '../../analysis/view.ts';
import { boundValue } from '../../engine/bindings.ts';
import { checkGuard } from '../../engine/guards.ts';
import { ancestorsOf } from '../../engine/plan-graph.ts';
import {
  guardTemplates,
  type ParamShape,
  type Plan,
  type PlannedGuard,
  type PlannedTask,
  taskNamed,
} from '../../engine/plan.ts';
import { templatesIn } from '../../tekton/template.ts';
import { own, stringsIn } from '../../tekton/value.ts';
import { isSameData } from '../../text/same-data.ts';
import { isTemplated } from '../../yaml/templates.ts';

function wordingOf(guard: PlannedGuard): string {
  const [input, ...values] = guardTemplates(guard).map(({ text }) => text);
  return JSON.stringify([guard.kind, input, values.toSorted()]);
}

/** A guard on params that holds unless someone switches the task off. That it holds shows no wish of anyone's. */
function isOnByDefault(plan: Plan, guard: PlannedGuard): boolean {
  const hasDefault = (name: string): boolean =>
    plan.params.some((each) => each.name === name && each.default !== undefined);
  const isOfParams = referencesIn(guard).every(({ target }) => target.kind === 'param' && hasDefault(target.name));
  return isOfParams && checkGuard(guard, ({ target }) => boundValue(usualBindings(plan), target)).holds;
}

/** A guard on a check that itself waits for the producer. It takes the producer's work for granted. */
function isDecidedAfter(plan: Plan, guard: PlannedGuard, producer: PlannedTask): boolean {
  return referencesIn(guard).some(({ target }) => {
    const decider = target.kind === 'result' ? taskNamed(plan, target.task) : undefined;
    return decider !== undefined && ancestorsOf(plan, decider).has(producer);
  });
}

/**
 * The reader's guards all hold, and one of them shows that it is wanted although the producer is switched off: it
 * accepts a value that the switch does not, or it asks for something of its own. A copy of the switch shows nothing.
 */
export function guardAsksFor<Truth>(view: View<Truth>, reader: PlannedTask, producer: PlannedTask): Truth {
  const { plan } = view;
  const switches = [producer, ...ancestorsOf(plan, producer)].flatMap((task) =>
    task.guards.map((guard) => ({ task, guard })),
  );
  const copied = new Set(switches.map(({ guard }) => wordingOf(guard)));
  const shows = (ownGuard: PlannedGuard): Truth => {
    const inputs = new Set(referencesIn(ownGuard).map(({ text }) => text));
    const onSameInput = switches.filter(({ guard }) => referencesIn(guard).some(({ text }) => inputs.has(text)));
    if (onSameInput.length === 0 && !isOnByDefault(plan, ownGuard) && !isDecidedAfter(plan, ownGuard, producer))
      return view.true;
    return any(
      view,
      onSameInput.map(({ task, guard }) =>
        view.and(view.verdict(task, 'guard'), view.not(view.guardHoldsAsMeant(task, guard))),
      ),
    );
  };
  const ownGuards = reader.guards.filter((guard) => !copied.has(wordingOf(guard)));
  return view.and(guardsHoldAsMeant(view, reader), any(view, ownGuards.map(shows)));
}

/** For each task that only runs after `skipped`: it is lost with it, although it lacks nothing and its guards hold. */
export function bystandersLostWith<Truth>(view: View<Truth>, skipped: PlannedTask): Map<PlannedTask, Truth> {
  return new Map(
    [...lostWith(view, skipped)].map(([task, isLost]) => [
      task,
      all(view, [
        isLost,
        view.verdict(task, 'parent'),
        guardsHoldAsMeant(view, task),
        ...task.mentions.map((mention) => view.not(view.absent(mention))),
      ]),
    ]),
  );
}

export function losesBystander<Truth>(view: View<Truth>, skipped: PlannedTask): Truth {
  return any(view, [...bystandersLostWith(view, skipped).values()]);
}

/** The task, or one before it, is switched off by a guard or an empty matrix. */
export function isSwitchedOff<Truth>(view: View<Truth>, task: PlannedTask): Truth {
  const tasks = [task, ...ancestorsOf(view.plan, task)];
  return view.and(
    view.skipped(task),
    any(
      view,
      tasks.map((each) => view.or(view.verdict(each, 'guard'), view.verdict(each, 'empty-matrix'))),
    ),
  );
}

const MEANS_OFF = /^(?:|false|no|off|0|none)$/i;

/** An opt-in task that a run does not switch on: the run leaves each param that decides it alone, or gives it "off". */
export function isLeftOff({ run, params, pinned }: Plan, task: PlannedTask): boolean {
  const axes = (task.matrix?.axes ?? []).flatMap(({ value }) => templatesIn(value));
  const targets = [...task.guards.flatMap(guardTemplates), ...axes].flatMap(({ references }) =>
    references.map(({ target }) => target),
  );
  const switches = params.filter(({ name }) =>
    targets.some((target) => target.kind === 'param' && target.name === name),
  );
  const isLeft = ({ name, default: fallback }: ParamShape): boolean => {
    const given = own(run?.params, name);
    if (own(pinned?.params, name) !== undefined) return false;
    return (
      given === undefined ||
      isSameData(given, fallback) ||
      stringsIn(given).every((text) => MEANS_OFF.test(text) || isTemplated(text))
    );
  };
  const hasSwitch = switches.length > 0 || targets.some(({ kind }) => kind === 'workspace');
  return run !== undefined && hasSwitch && switches.every(isLeft);
}
