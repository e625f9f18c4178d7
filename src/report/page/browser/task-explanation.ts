/** Why a task ran or did not, from what the engine saw when it decided. */
import { type PlannedTask, taskNamed } from '../../../core/engine/plan.ts';
import { hasEnded, stateOf } from '../../../core/engine/state.ts';
import { countOf, quote } from '../../../core/text/wording.ts';
import { causeChain, describeFailure, describeGuardCheck } from '../../causes.ts';
import { guardText } from '../../graph/guard-text.ts';
import { linksInto } from '../../graph/links.ts';
import { guardSymbol, runMarksOf, STATE_SYMBOLS, STATE_WORDS } from '../../graph/run-marks.ts';
import { describeOrigin } from '../../run-notes.ts';
import { button, type Child, element } from './dom.ts';
import type { PageState } from './page-state.ts';

const MOST_RUNS_LISTED = 20;

function section(title: string, items: readonly (readonly Child[])[], tag: 'ul' | 'ol' = 'ul'): HTMLElement[] {
  const rows = items.map((children) => element('li', {}, children));
  return rows.length === 0 ? [] : [element('h3', {}, [title]), element(tag, {}, rows)];
}

function code(text: string): HTMLElement {
  return element('code', {}, [text]);
}

function aside(text: string): HTMLElement {
  return element('div', { class: 'muted' }, [text]);
}

function taskLink(pageState: PageState, task: PlannedTask | undefined, text: string): Child {
  return task && button({ class: 'link' }, [text], () => pageState.select(task.index));
}

function whyItRan(pageState: PageState, task: PlannedTask): string[] {
  const current = stateOf(pageState.simulation.state, task);
  if (!hasEnded(current)) return [];
  const guards =
    task.guards.length === 0 ? 'it has no guard' : `its ${task.guards.length === 1 ? 'guard' : 'guards'} held`;
  const turn = task.isFinally
    ? 'all other tasks were done'
    : task.parents.length === 0
      ? 'it waits for no task'
      : 'its parents were done and passed on no skip';
  const continuation = current.launch.continuesOnError ? ', and the run went on (onError: continue)' : '';
  return [
    `It ran because ${turn}, and ${guards}.`,
    ...(current.phase === 'Failed' ? [`${describeFailure(task, current.unwritten)}${continuation}.`] : []),
  ];
}

function why(pageState: PageState, task: PlannedTask): HTMLElement[] {
  const { state } = pageState.simulation;
  const links = causeChain(state, task).map((link) => [
    link.task === task.name ? link.text : taskLink(pageState, taskNamed(state.plan, link.task), link.text),
  ]);
  const sentences = whyItRan(pageState, task).map((sentence) => [sentence]);
  return links.length > 0 ? section('Why', links, 'ol') : section('Why', sentences);
}

function guards(pageState: PageState, task: PlannedTask): HTMLElement[] {
  const checks = stateOf(pageState.simulation.state, task).evidence?.guards;
  const items = task.guards.map((guard, at) => {
    const check = checks?.[at];
    const look = check === undefined ? 'muted' : check.holds ? 'Succeeded' : 'Failed';
    return [
      element('span', { class: `symbol ${look}` }, [guardSymbol(check?.holds)]),
      code(guardText(guard)),
      aside(check === undefined ? 'not evaluated' : `${check.holds}: ${describeGuardCheck(check)}`),
    ];
  });
  return section('Guards', items);
}

function parents(pageState: PageState, task: PlannedTask): HTMLElement[] {
  const { plan } = pageState.page;
  const items = linksInto(plan, task).map(({ from, kind, results }) => {
    const state = pageState.marks.tasks[from]?.state ?? 'NotStarted';
    return [
      element('span', { class: `symbol ${state}`, role: 'img', title: STATE_WORDS[state] }, [STATE_SYMBOLS[state]]),
      taskLink(pageState, plan.tasks[from], plan.tasks[from]?.name ?? ''),
      kind !== 'order' && aside(`${results.join(', ')}${kind === 'default' ? ', with a default' : ''}`),
    ];
  });
  return section('Parents', items);
}

function values(pageState: PageState, task: PlannedTask): HTMLElement[] {
  const current = stateOf(pageState.simulation.state, task);
  const resolutions = new Map(current.evidence?.resolutions.map((each) => [each.mention.reference.text, each]));
  const defaulted = [...resolutions]
    .filter(([, { origin }]) => origin.kind !== 'written')
    .map(([text, resolution]) => [
      code(text),
      aside(`${quote(resolution.value ?? text)}: ${describeOrigin(resolution).text}`),
    ]);
  const runs = hasEnded(current) ? current.launch.runs : [];
  const params = runs.slice(0, MOST_RUNS_LISTED).flatMap((run, at) =>
    section(
      runs.length === 1 ? 'Params' : `Params of run ${at + 1} of ${runs.length}`,
      Object.entries(run.params).map(([name, value]) => [code(`${name}: ${quote(value)}`)]),
    ),
  );
  return [...section('Defaults used', defaulted), ...params];
}

function childRun(pageState: PageState, task: PlannedTask): HTMLElement[] {
  const state = pageState.simulation.children.get(task.name)?.state;
  if (state === undefined) return [];
  const items = runMarksOf(state).tasks.map((mark, at) => [
    `${state.plan.tasks[at]?.name} `,
    element('span', { class: mark.state }, [mark.text]),
  ]);
  return section(`Its pipeline's ${countOf(items.length, 'task')}`, items);
}

/** `reasons` say why the task ran or did not. `details`, such as its params, can be long, so they are shown last. */
export function explainTask(
  pageState: PageState,
  task: PlannedTask,
): { reasons: HTMLElement[]; details: HTMLElement[] } {
  return {
    reasons: [why, guards, parents].flatMap((part) => part(pageState, task)),
    details: [childRun, values].flatMap((part) => part(pageState, task)),
  };
}
