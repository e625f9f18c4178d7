/** Finds the proposed syntax in a resource: what a cluster does not accept until it is compiled. */
import { memoize } from '../text/memoize.ts';
import type { SourceFile, Span } from '../text/span.ts';
import { entryOf, field, type MapNode, type ScalarNode, type YamlNode } from '../yaml/nodes.ts';
import type { Resource, ResultDeclaration } from './model.ts';
import { placeOf, templateOf } from './template.ts';
import { allTasks, pipelineSpecsIn, taskSpecsIn } from './walk.ts';

const PROSE = new Set(['description', 'displayName']);

function scalarsWithPipeSign(node: YamlNode | undefined): ScalarNode[] {
  if (node?.kind === 'map')
    return node.entries.flatMap(({ key, value }) => (PROSE.has(key.text) ? [] : scalarsWithPipeSign(value)));
  if (node?.kind === 'list') return node.items.flatMap(scalarsWithPipeSign);
  return node?.text.includes('|') === true && node.text.includes('$(') ? [node] : [];
}

const mayHaveDefault = memoize((file: SourceFile) =>
  /\$\((?:tasks|finally|params)[.[][^()|\s]{1,300}\s*\|/.test(file.text),
);

/** The values of a spec that might hold a `||` default, well-formed or not. */
export function scalarsThatMayHaveDefaults(resource: Resource): ScalarNode[] {
  return mayHaveDefault(resource.file) ? [...new Set(scalarsWithPipeSign(field(resource.node, 'spec')))] : [];
}

function keysOf(node: MapNode, ...keys: string[]): Span[] {
  return keys.flatMap((key) => entryOf(node, key)?.key ?? []);
}

/** The results that steps and StepActions declare. Only a Task's can have defaults. */
export function stepResultsIn(resource: Resource): readonly ResultDeclaration[] {
  return resource.kind === 'StepAction'
    ? resource.spec.results
    : taskSpecsIn(resource).flatMap((spec) => spec.steps.flatMap((step) => step.results));
}

export function defaultKeysOf(results: readonly ResultDeclaration[]): Span[] {
  return results
    .flatMap((result) => [result, ...result.properties])
    .flatMap(({ node }) => keysOf(node, 'default', 'optional'));
}

/** Each place that uses proposed syntax, in file order. */
export function proposedSyntaxIn(resource: Resource): Span[] {
  const places = defaultKeysOf(taskSpecsIn(resource).flatMap((spec) => spec.results));
  for (const task of pipelineSpecsIn(resource).flatMap(allTasks))
    places.push(...keysOf(task.node, 'whenSkipped', 'results'));
  if (resource.kind === 'TaskRun') places.push(...keysOf(resource.spec.node, 'results'));
  if (resource.kind === 'PipelineRun')
    places.push(...resource.spec.taskRunSpecs.flatMap(({ node }) => keysOf(node, 'results')));
  for (const template of scalarsThatMayHaveDefaults(resource).map(templateOf)) {
    places.push(
      ...template.references
        .filter(({ fallbacks }) => fallbacks.length > 0)
        .map((reference) => placeOf(template, reference)),
    );
  }
  return places.sort((a, b) => a.start - b.start);
}
