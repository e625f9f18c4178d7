import type { GuardInput } from '../../../core/analysis/guard-inputs.ts';
import { own } from '../../../core/tekton/value.ts';
import { STATE_SYMBOLS, STATE_WORDS } from '../../graph/run-marks.ts';
import { isSetToFail, withFailure } from '../scenario-edits.ts';
import { button, element, setAttributes, toggle } from './dom.ts';
import type { Explorer } from './page-state.ts';
import { inputControl } from './input-control.ts';

function taskRow(explorer: Explorer, index: number, name: string): HTMLElement {
  const symbol = element('span', { role: 'img' });
  const fails = toggle(`${name} fails`, (isOn) => explorer.setScenario(withFailure(explorer.scenario, name, isOn)));
  explorer.watch(['run'], () => {
    const state = explorer.marks.tasks[index]?.state ?? 'NotStarted';
    symbol.textContent = STATE_SYMBOLS[state];
    setAttributes(symbol, { class: `symbol ${state}`, title: STATE_WORDS[state] });
    fails.checked = isSetToFail(explorer.scenario, name);
  });
  // The graph and the search reach each task by keyboard, so the list has one tab stop a task and not two.
  return element('li', {}, [
    symbol,
    button({ class: 'plain', tabindex: -1 }, [name], () => explorer.select(index)),
    fails,
  ]);
}

export function scenarioPanel(explorer: Explorer): HTMLElement {
  const { inputs, diagram, plan } = explorer.page;
  const rows = (isFinally: boolean): HTMLElement[] =>
    diagram.order.flatMap((index) => {
      const task = plan.tasks[index];
      return task?.isFinally === isFinally ? taskRow(explorer, index, task.name) : [];
    });
  const taskList = (title: string, items: readonly HTMLElement[]): HTMLElement[] =>
    items.length === 0
      ? []
      : [element('h2', {}, [title, element('span', {}, ['fails'])]), element('ul', { class: 'tasks' }, items)];
  // In the order in which a run comes to know them.
  const turnOf = (input: GuardInput): number =>
    input.kind === 'result' ? diagram.order.indexOf(own(plan.positions, input.task) ?? -1) : -1;
  return element('div', {}, [
    element('h2', {}, ['What guards read']),
    inputs.length === 0 && element('p', { class: 'muted' }, ['No guard reads a param or a result.']),
    ...inputs.toSorted((a, b) => turnOf(a) - turnOf(b)).map((input) => inputControl(explorer, input)),
    ...taskList('Tasks', rows(false)),
    ...taskList('Finally', rows(true)),
  ]);
}
