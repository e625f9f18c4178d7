/**
 * A Task's steps as plain lines of shell. Parsing every script would take most of a check's time, so the files of this
 * folder first glance at that text with patterns. A glance can show that there is nothing to find, and no finding is ever
 * based on one. The tests in `test/core/steps/` hold each to the work that it spares.
 */
import type { Container, Param, Step, StepActionSpec, TaskSpec } from '../../tekton/model.ts';
import { mapField, scalarsIn, textField, type YamlNode } from '../../yaml/nodes.ts';
import { commandLinesOf, withShortLines } from './command-lines.ts';

function wordsIn(node: YamlNode | undefined): string {
  return scalarsIn(node)
    .map(({ text }) => text)
    .join(' ');
}

/** One line for each value, since a value can be a whole command. */
export function linesOfValues(params: readonly Param[]): string {
  return withShortLines(params.map(({ value }) => wordsIn(value.node)).join('\n'));
}

export function linesOfDefaults({ params }: Pick<TaskSpec, 'params'>): string {
  return withShortLines(params.map((param) => wordsIn(param.default?.node)).join('\n'));
}

function linesOfContainer({ env, workingDir, image, script, command, args }: Container): string {
  const settings = env.map(({ name, value }) => `${name}="${value?.text ?? ''}"\n`).join('');
  // With no `command`, the image names the program.
  const program = command.length > 0 ? command : [image];
  const words = [...(script?.text ? [script] : program), ...args].map(
    (word) => word && (word.text.includes('\n') ? commandLinesOf(word) : word.text),
  );
  return withShortLines(`${settings}cd ${workingDir?.text ?? ''}\n${words.join(' ')}`);
}

/** A step's `env` becomes assignments, and its `stdoutConfig` a redirection of all that it runs. */
export function outlineOfStep(step: Step, action: StepActionSpec | undefined, { stepTemplate }: TaskSpec): string {
  const outputPath = textField(mapField(step.node, 'stdoutConfig'), 'path');
  return [
    stepTemplate ? linesOfContainer(stepTemplate) : '',
    action ? `${linesOfValues(step.params)}\n${linesOfDefaults(action)}` : '',
    linesOfContainer(action ?? step),
    outputPath ? `} > ${outputPath}` : '',
  ].join('\n');
}
