/** The chosen task: its outcome, the reasons for it, and its source. */
import { outcomeOf } from '../../../core/engine/outcome.ts';
import type { PlannedTask } from '../../../core/engine/plan.ts';
import { own } from '../../../core/tekton/value.ts';
import { causeChain } from '../../causes.ts';
import { isSetToFail, withEarlyFinish, withFailure } from '../scenario-edits.ts';
import { button, type Child, element, fill, toggle } from './dom.ts';
import type { PageState } from './page-state.ts';
import { placeLabel, sourceView } from './source-view.ts';
import { explainTask } from './task-explanation.ts';

function sourceOf(pageState: PageState, task: PlannedTask): Child[] {
  const { finding, simulation, page } = pageState;
  const { spans = [], definition } = page.sources[task.index] ?? {};
  const causes = causeChain(simulation.state, task).filter(
    (link) => link.task === task.name && link.place !== task.place,
  );
  const marked = [...causes, ...(finding ? [finding, ...(finding.related ?? [])] : [])].map(({ place }) => place);
  const note = (children: Child[]): HTMLElement => element('p', { class: 'muted' }, children);
  return [
    element('h3', {}, ['Source']),
    ...spans.map((span) => sourceView(span, marked)),
    definition && note(['Defined at ', placeLabel(definition)]),
    task.whyUnknown !== undefined && note([`Its definition is unknown: ${task.whyUnknown}.`]),
  ];
}

export function taskPanel(pageState: PageState, close: () => void): HTMLElement {
  const chosen = (): PlannedTask | undefined => pageState.page.plan.tasks[pageState.selected ?? -1];
  const title = element('h2', { tabindex: -1 });
  const outcome = element('p', { class: 'outcome' });
  const fails = toggle('Fails', (isOn) =>
    pageState.setScenario(withFailure(pageState.scenario, chosen()?.name ?? '', isOn)),
  );
  const endsFirst = toggle('Ends first', (isOn) =>
    pageState.setScenario(withEarlyFinish(pageState.scenario, chosen()?.name ?? '', isOn)),
  );
  const explanation = element('div');
  const panel = element('aside', { class: 'task-panel', 'aria-label': 'Chosen task' }, [
    element('header', {}, [title, button({ 'aria-label': 'Close', title: 'Close (Esc)' }, ['×'], close)]),
    outcome,
    element('p', { class: 'switches' }, [
      element('label', {}, [fails, 'Fails']),
      element('label', { title: 'Before the tasks that run beside it, which matters when one fails' }, [
        endsFirst,
        'Ends first',
      ]),
    ]),
    explanation,
  ]);

  pageState.watch(['run', 'selection'], () => {
    const task = chosen();
    const mark = pageState.marks.tasks[task?.index ?? -1];
    panel.hidden = task === undefined;
    if (task === undefined || mark === undefined) return;
    const skipReason = own(outcomeOf(pageState.simulation.state).tasks, task.name)?.skipReason;
    fill(title, [task.name]);
    fill(outcome, [
      element('b', { class: mark.state }, [mark.text]),
      skipReason !== undefined && element('span', { class: 'muted' }, [`Tekton reports “${skipReason}”`]),
    ]);
    fails.checked = isSetToFail(pageState.scenario, task.name);
    endsFirst.checked = pageState.scenario.finishOrder?.includes(task.name) === true;
    // The focused link is about to be replaced, which would lose the keyboard focus.
    if (explanation.contains(document.activeElement)) title.focus();
    const { reasons, details } = explainTask(pageState, task);
    fill(explanation, [...reasons, ...sourceOf(pageState, task), ...details]);
  });
  pageState.watch(['selection'], () => panel.scrollTo(0, 0));
  return panel;
}
