/** The control for one param, result, workspace or context variable that a guard reads. */
import type { GuardInput } from '../../../core/analysis/guard-inputs.ts';
import { holdsPlaceholder } from '../../../core/engine/placeholders.ts';
import { isArrayValue, stringsIn } from '../../../core/tekton/value.ts';
import { quote } from '../../../core/text/wording.ts';
import { type Choice, choiceOf, isSame, withChoice, withRequiredParams } from '../scenario-edits.ts';
import { element } from './dom.ts';
import type { PageState } from './page-state.ts';

function describeChoice(input: GuardInput, choice: Choice, isDefault: boolean): string {
  if (choice === null) return 'not written';
  if (input.kind === 'workspace') return choice === 'true' ? 'bound' : 'not bound';
  if (isDefault && holdsPlaceholder(quote(choice))) return 'some value (a placeholder)';
  return `${quote(choice)}${choice === '' ? ' (empty)' : ''}${isDefault ? ' (default)' : ''}`;
}

export function inputControl(pageState: PageState, input: GuardInput): HTMLElement {
  const { plan } = pageState.page;
  const defaultChoice = choiceOf(plan, withRequiredParams(plan, {}), input);
  const offered = [
    ...(defaultChoice === undefined ? [] : [defaultChoice]),
    ...input.values,
    ...(input.kind === 'result' ? [null] : []),
  ];
  const choices = offered.filter((choice, at) => offered.findIndex((other) => isSame(choice, other)) === at);
  const isArray = choices.some((choice) => isArrayValue(choice ?? undefined));
  const label = input.kind === 'param' ? `params.${input.label}` : input.label;
  const other = element('option', {}, ['another value…']);
  const options = choices.map((choice) =>
    element('option', {}, [describeChoice(input, choice, isSame(choice, defaultChoice))]),
  );
  const menu = element('select', { 'aria-label': label }, [...options, other]);
  // Not an <input>, which could not hold the trailing newline that so often breaks a guard.
  const text = element('textarea', { rows: 1, spellcheck: 'false', 'aria-label': `Another value for ${label}` });
  text.placeholder = isArray ? 'an item a line' : 'type a value';
  const row = element('div', { class: 'input' }, [element('label', {}, [element('code', {}, [label]), menu]), text]);

  let isTyping = false;
  const set = (choice: Choice): void => pageState.setScenario(withChoice(plan, pageState.scenario, input, choice));
  const readText = (): void => {
    isTyping = true;
    set(isArray ? text.value.split('\n').filter((item) => item !== '') : text.value);
    isTyping = false;
  };
  text.addEventListener('input', readText);
  menu.addEventListener('change', () => {
    const choice = choices[menu.selectedIndex];
    text.hidden = choice !== undefined;
    if (choice === undefined) readText();
    else set(choice);
  });

  pageState.watch(['run'], () => {
    const current = choiceOf(plan, pageState.scenario, input);
    row.classList.toggle('is-set', !isSame(current, defaultChoice));
    if (isTyping) return;
    const listed = choices.findIndex((choice) => isSame(choice, current));
    other.hidden = !input.open && listed !== -1;
    other.disabled = !input.open && listed !== -1;
    menu.selectedIndex = listed === -1 ? choices.length : listed;
    text.hidden = listed !== -1;
    if (listed === -1) text.value = stringsIn(current ?? '').join('\n');
  });
  return row;
}
