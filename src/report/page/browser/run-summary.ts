/** How the run ends, and what else a reader should know of it. */
import { outcomeOf, TASK_STATES } from '../../../core/engine/outcome.ts';
import { own } from '../../../core/tekton/value.ts';
import { countOf, quote } from '../../../core/text/wording.ts';
import { STATE_SYMBOLS, STATE_WORDS } from '../../graph/run-marks.ts';
import { runNotes, unknownTaskNotes } from '../../run-notes.ts';
import { element, fill } from './dom.ts';
import type { PageState } from './page-state.ts';

export function runSummary(pageState: PageState): HTMLElement {
  const summary = element('div', { class: 'summary', role: 'status' });
  pageState.watch(['run'], () => {
    const { status, verdict, tasks } = pageState.marks;
    const counts = TASK_STATES.map((state) => {
      const { length } = tasks.filter((task) => task.state === state);
      return (
        length > 0 && element('span', { class: state }, [`${STATE_SYMBOLS[state]} ${length} ${STATE_WORDS[state]}`])
      );
    });
    const { size } = pageState.changed;
    fill(summary, [
      element('b', { class: `verdict ${status}` }, [verdict]),
      ...counts,
      size > 0 && element('span', { class: 'muted' }, [`${countOf(size, 'task')} changed`]),
    ]);
  });
  return summary;
}

export function runAlerts(pageState: PageState): HTMLElement {
  const alerts = element('div', { class: 'alerts', role: 'alert' });
  pageState.watch(['run'], () => {
    const { state } = pageState.simulation;
    const texts = [
      ...(pageState.rejectedBecause === undefined ? [] : [`that change was not made: ${pageState.rejectedBecause}`]),
      ...(state.abort === undefined ? [] : [`Tekton ends this run at once: ${state.abort.message}`]),
    ];
    fill(
      alerts,
      texts.map((text) => element('p', {}, [text])),
    );
  });
  return alerts;
}

export function runFootnotes(pageState: PageState): HTMLElement {
  const footnotes = element('div', { class: 'footnotes' });
  pageState.watch(['run'], () => {
    const { state } = pageState.simulation;
    const { results } = outcomeOf(state);
    const rows = state.plan.results.map(({ name }) => {
      const value = own(results, name);
      return element('li', {}, [element('code', {}, [name]), `: ${value === undefined ? 'left out' : quote(value)}`]);
    });
    const notes = [...runNotes(state), ...unknownTaskNotes(state)];
    fill(footnotes, [
      ...(rows.length === 0 ? [] : [element('h2', {}, ["The run's results"]), element('ul', {}, rows)]),
      ...(notes.length === 0 ? [] : [element('h2', {}, ['Notes'])]),
      ...notes.map((note) => element('p', { class: 'muted' }, [note])),
    ]);
  });
  return footnotes;
}
