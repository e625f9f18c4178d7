/**
 * The buttons that copy the scenario as a test or a command. The text is also shown, since a browser may refuse the
 * clipboard.
 */
import { outcomeOf } from '../../../core/engine/outcome.ts';
import { shellWord } from '../../../core/text/wording.ts';
import { scenarioFlags } from '../../witness-command.ts';
import { testEntry } from '../test-entry.ts';
import { button, element } from './dom.ts';
import type { PageState } from './page-state.ts';

function asTest({ page, scenario, simulation }: PageState): string {
  const words = scenarioFlags(page.plan, scenario).filter((word) => !/^(?:-p|--result|--fill-params)$/.test(word));
  const name = words.map((word) => word.replace(/^--?(?=[a-z-]+$)/, '')).join(' ') || 'the usual run';
  return testEntry(name, { ...scenario, pipeline: page.subject }, outcomeOf(simulation.state));
}

/** No flag can describe one run of a matrix, or the tasks of a child pipeline. */
function fitsInFlags({ scenario }: PageState): boolean {
  return Object.values(scenario.tasks ?? {}).every(({ runs, tasks, finishOrder }) => !runs && !tasks && !finishOrder);
}

function asCommand({ page, scenario }: PageState): string {
  return ['plumbline', 'simulate', ...page.selector, ...scenarioFlags(page.plan, scenario)].map(shellWord).join(' ');
}

export function copyButtons(pageState: PageState): HTMLElement[] {
  const text = element('textarea', { readonly: '', spellcheck: 'false', 'aria-label': 'Text to copy' });
  const status = element('p', { role: 'status' });
  const dialog = element('dialog', { 'aria-label': 'Copy' }, [
    status,
    text,
    button({}, ['Close'], () => dialog.close()),
  ]);
  const offer = async (content: string, use: string): Promise<void> => {
    text.value = content;
    text.rows = Math.min(24, Math.max(4, content.split('\n').length));
    status.textContent = `Copy this, and ${use}.`;
    dialog.showModal();
    text.select();
    text.scrollTo(0, 0);
    try {
      await navigator.clipboard.writeText(content);
      status.textContent = `Copied. Now ${use}.`;
    } catch {
      // The text is selected, and the status already asks for it to be copied.
    }
  };
  const test = button({ class: 'primary' }, ['Copy as a test'], () => {
    void offer(asTest(pageState), 'paste it under “tests:” in a *.plumbline.yaml file');
  });
  const command = button({}, ['Copy command'], () => {
    void offer(asCommand(pageState), 'run it in the folder where this page was made');
  });
  pageState.watch(['run'], () => {
    command.disabled = !fitsInFlags(pageState);
  });
  return [test, command, dialog];
}
