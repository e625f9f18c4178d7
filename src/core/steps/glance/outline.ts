/** A Task's steps as plain lines of shell, for the glances in this folder. */
import type { Container, Param, Step, StepActionSpec, TaskSpec } from '../../tekton/model.ts';
import { memoize } from '../../text/memoize.ts';
import { mapField, type ScalarNode, scalarsIn, textField, type YamlNode } from '../../yaml/nodes.ts';

const COMMENT = /^[ \t]*#.*/gm;
const CONTINUED = /\\\n|(?<=\|)[ \t]*\n/g;

/** Without its comments, and with each command on one line. */
export const commandLinesOf = memoize(({ text }: ScalarNode): string =>
  text.replace(COMMENT, '').replace(CONTINUED, ' '),
);

function wordsIn(node: YamlNode | undefined): string {
  return scalarsIn(node)
    .map(({ text }) => text)
    .join(' ');
}

/** One line for each value, since a value can be a whole command. */
export function linesOfValues(params: readonly Param[]): string {
  return params.map(({ value }) => wordsIn(value.node)).join('\n');
}

export function linesOfDefaults({ params }: Pick<TaskSpec, 'params'>): string {
  return params.map((param) => wordsIn(param.default?.node)).join('\n');
}

function linesOfContainer({ env, workingDir, image, script, command, args }: Container): string {
  const settings = env.map(({ name, value }) => `${name}="${value?.text ?? ''}"\n`).join('');
  // With no `command`, the image names the program.
  const program = command.length > 0 ? command : [image];
  const run = script?.text ? [commandLinesOf(script)] : program.map((word) => word?.text);
  return `${settings}cd ${workingDir?.text ?? ''}\n${[...run, ...args.map(({ text }) => text)].join(' ').replace(CONTINUED, ' ')}`;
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
