/** The controls that edit the scenario: one for each input of a guard, and a switch for each task to make it fail. */
import type { GuardInput } from '../../../core/analysis/guard-inputs.ts';
import { own } from '../../../core/tekton/value.ts';
import { STATE_SYMBOLS, STATE_WORDS } from '../../graph/run-marks.ts';
import { isSetToFail, withFailure } from '../scenario-edits.ts';
import { button, element, setAttributes, toggle } from './dom.ts';
import type { PageState } from './page-state.ts';
import { inputControl } from './input-control.ts';

function taskRow(pageState: PageState, index: number, name: string): HTMLElement {
  const symbol = element('span', { role: 'img' });
  const fails = toggle(`${name} fails`, (isOn) => pageState.setScenario(withFailure(pageState.scenario, name, isOn)));
  pageState.watch(['run'], () => {
    const state = pageState.marks.tasks[index]?.state ?? 'NotStarted';
    symbol.textContent = STATE_SYMBOLS[state];
    setAttributes(symbol, { class: `symbol ${state}`, title: STATE_WORDS[state] });
    fails.checked = isSetToFail(pageState.scenario, name);
  });
  // The graph and the search reach each task by keyboard, so the list has one tab stop a task and not two.
  return element('li', {}, [
    symbol,
    button({ class: 'plain', tabindex: -1 }, [name], () => pageState.select(index)),
    fails,
  ]);
}

export function scenarioPanel(pageState: PageState): HTMLElement {
  const { inputs, diagram, plan } = pageState.page;
  const rows = (isFinally: boolean): HTMLElement[] =>
    diagram.order.flatMap((index) => {
      const task = plan.tasks[index];
      return task?.isFinally === isFinally ? taskRow(pageState, index, task.name) : [];
    });
  const taskList = (title: string, items: readonly HTMLElement[]): HTMLElement[] =>
    items.length === 0
      ? []
      : [element('h2', {}, [title, element('span', {}, ['fails'])]), element('ul', { class: 'tasks' }, items)];
  // Inputs are listed in the order in which their values become known in a run.
  const turnOf = (input: GuardInput): number =>
    input.kind === 'result' ? diagram.order.indexOf(own(plan.positions, input.task) ?? -1) : -1;
  return element('div', {}, [
    element('h2', {}, ['What guards read']),
    inputs.length === 0 && element('p', { class: 'muted' }, ['No guard reads a param or a result.']),
    ...inputs.toSorted((a, b) => turnOf(a) - turnOf(b)).map((input) => inputControl(pageState, input)),
    ...taskList('Tasks', rows(false)),
    ...taskList('Finally', rows(true)),
  ]);
}
