/** A scenario and its outcome, as an entry for the `tests:` list of a test file. */
import type { Outcome } from '../../core/engine/outcome.ts';
import type { Scenario } from '../../core/engine/scenario.ts';

/** Words that YAML would read as something other than text. */
const KEYWORD = /^(?:y|n|yes|no|on|off|true|false|null)$/i;

function scalar(text: string): string {
  if (/^[a-z][\w.-]*$/i.test(text) && !KEYWORD.test(text)) return text;
  return JSON.stringify(text).replace(
    /[\u007f-\u009f\u2028-\u202e\u2066-\u2069\ufeff\ufffe\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function entriesOf(value: object): [string, unknown][] {
  return Object.entries(value).filter(([, item]) => item !== undefined);
}

function flow(value: unknown): string {
  if (typeof value === 'string') return scalar(value);
  if (Array.isArray(value)) return `[${value.map(flow).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return 'null';
  return `{${entriesOf(value)
    .map(([key, item]) => `${scalar(key)}: ${flow(item)}`)
    .join(', ')}}`;
}

/** A YAML block map with one entry on each line. An empty map gives no lines. */
function block(key: string, entries: readonly (readonly [string, unknown])[]): string[] {
  const lines = entries.map(([name, value]) => `  ${scalar(name)}: ${flow(value)}`);
  return lines.length === 0 ? [] : [`${key}:`, ...lines];
}

export function testEntry(name: string, scenario: Scenario, outcome: Outcome): string {
  const given = entriesOf(scenario).flatMap(([key, value]) => {
    if (typeof value !== 'object' || value === null) return `${key}: ${flow(value)}`;
    if (!Array.isArray(value)) return block(key, entriesOf(value));
    return value.length === 0 ? [] : `${key}: ${flow(value)}`;
  });
  const states = Object.entries(outcome.tasks).map(([task, { state }]) => [task, { state }] as const);
  const expected = [`reason: ${outcome.reason}`, ...block('tasks', states)];
  const lines = [...given, 'expect:', ...expected.map((line) => `  ${line}`)];
  return `  - name: ${scalar(name)}\n${lines.map((line) => `    ${line}\n`).join('')}`;
}
