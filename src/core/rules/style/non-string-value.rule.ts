import type { Named, Resource } from '../../tekton/model.ts';
import { allTasks, matrixParams, pipelineSpecsIn, taskSpecsIn } from '../../tekton/walk.ts';
import { readValue } from '../../tekton/written-value.ts';
import { textOf } from '../../text/span.ts';
import { quote } from '../../text/wording.ts';
import { entryOf, isNull, type YamlNode } from '../../yaml/nodes.ts';
import type { Problem, Rule } from '../rule.ts';
import { specsIn } from './declarations.ts';

function passedIn(resource: Resource): Named[] {
  return [
    ...(resource.kind === 'PipelineRun' || resource.kind === 'TaskRun' ? resource.spec.params : []),
    ...pipelineSpecsIn(resource)
      .flatMap(allTasks)
      .flatMap((task) => [...task.params, ...matrixParams(task)]),
    ...taskSpecsIn(resource).flatMap(({ steps }) => steps.flatMap(({ params }) => params)),
  ];
}

function* converted(name: string, node: YamlNode): Iterable<Problem> {
  const value = readValue(node);
  if (value.type !== 'string' || (node.kind === 'scalar' && typeof node.value === 'string')) return;
  const [what, help] =
    node.kind === 'scalar'
      ? [`a ${typeof node.value}`, `write ${quote(textOf(node))}`]
      : [`a ${node.kind} that holds more than strings`, 'put each of its values in quotes'];
  yield {
    message: `${quote(name)} becomes the string ${quote(value.node.text)}: it is written as ${what}`,
    place: node,
    help,
  };
}

export const rule: Rule = {
  id: 'style/non-string-value',
  level: 'off',
  summary: "A param's value is a number, a boolean or nothing, which Tekton turns into a string",
  *check({ resources }): Iterable<Problem> {
    for (const { name, nameNode, node } of resources.flatMap(passedIn)) {
      const value = entryOf(node, 'value')?.value;
      if (value !== undefined && !isNull(value)) yield* converted(name, value);
      else
        yield {
          message: `${quote(name)} is passed without a value`,
          place: nameNode,
          help: 'write value: "" if it is meant to be empty',
        };
    }
    for (const { name, node } of specsIn(resources).flatMap(({ params }) => params)) {
      const value = entryOf(node, 'default')?.value;
      if (value !== undefined && !isNull(value)) yield* converted(name, value);
    }
  },
};
