/** The panel with the Scenario and Findings tabs, and the buttons to copy and reset. */
import { copyButtons } from './copy-dialog.ts';
import { button, element, setAttributes } from './dom.ts';
import type { PageState } from './page-state.ts';
import { findingsPanel } from './findings-panel.ts';
import { runFootnotes } from './run-summary.ts';
import { scenarioPanel } from './scenario-panel.ts';

export function sidePanel(pageState: PageState): HTMLElement {
  const contents = [
    { title: 'Scenario', parts: [scenarioPanel(pageState), runFootnotes(pageState)] },
    { title: `Findings (${pageState.page.findings.length})`, parts: [findingsPanel(pageState)] },
  ];
  const tabs = contents.map(({ title, parts }, index) => ({
    tab: button({ role: 'tab', id: `tab-${index}`, 'aria-controls': `pane-${index}` }, [title], () => show(index)),
    pane: element('div', { role: 'tabpanel', id: `pane-${index}`, 'aria-labelledby': `tab-${index}` }, parts),
  }));
  const show = (shown: number): void => {
    for (const [index, { tab, pane }] of tabs.entries()) {
      setAttributes(tab, { 'aria-selected': String(index === shown), tabindex: index === shown ? 0 : -1 });
      pane.hidden = index !== shown;
    }
  };
  for (const [index, { tab }] of tabs.entries()) {
    tab.addEventListener('keydown', ({ key }) => {
      if (key !== 'ArrowLeft' && key !== 'ArrowRight') return;
      show(1 - index);
      tabs[1 - index]?.tab.focus();
    });
  }
  show(0);
  const reset = button({}, ['Reset'], () => pageState.setScenario(pageState.page.scenario));
  return element('aside', { class: 'side-panel', 'aria-label': 'Scenario and findings' }, [
    element('div', { class: 'actions' }, [...copyButtons(pageState), reset]),
    element(
      'div',
      { role: 'tablist' },
      tabs.map(({ tab }) => tab),
    ),
    ...tabs.map(({ pane }) => pane),
  ]);
}
