import { copyButtons } from './copy-dialog.ts';
import { button, element, setAttributes } from './dom.ts';
import type { Explorer } from './page-state.ts';
import { findingsPanel } from './findings-panel.ts';
import { runFootnotes } from './run-summary.ts';
import { scenarioPanel } from './scenario-panel.ts';

export function sidePanel(explorer: Explorer): HTMLElement {
  const contents = [
    { title: 'Scenario', parts: [scenarioPanel(explorer), runFootnotes(explorer)] },
    { title: `Findings (${explorer.page.findings.length})`, parts: [findingsPanel(explorer)] },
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
  const reset = button({}, ['Reset'], () => explorer.setScenario(explorer.page.scenario));
  return element('aside', { class: 'side-panel', 'aria-label': 'Scenario and findings' }, [
    element('div', { class: 'actions' }, [...copyButtons(explorer), reset]),
    element(
      'div',
      { role: 'tablist' },
      tabs.map(({ tab }) => tab),
    ),
    ...tabs.map(({ pane }) => pane),
  ]);
}
