/** The parts of one pipeline task, parsed. */
import type { Guard, Param, ParamDeclaration, PipelineTask } from '../tekton/model.ts';
import { mentionFields } from '../tekton/reference-fields.ts';
import { type PlacedTemplate, templateOf, valueTemplateOf } from '../tekton/template.ts';
import { guardScalars, matrixParams } from '../tekton/walk.ts';
import { literalValue, scalarsOf } from '../tekton/written-value.ts';
import { scalarAt } from '../yaml/nodes.ts';
import type { Assignment, Mention, ParamShape, PlannedGuard } from './plan.ts';

export type Read = Omit<Mention, 'covered'>;

export function paramShape(declaration: ParamDeclaration): ParamShape {
  return {
    name: declaration.name,
    type: declaration.type,
    keys: declaration.properties.map((property) => property.name),
    allowed: declaration.enum.map((value) => value.text),
    default: declaration.default && literalValue(declaration.default),
    place: declaration.nameNode,
  };
}

export function assignment(param: Param): Assignment {
  return { name: param.name, value: valueTemplateOf(param.value), place: param.value.node };
}

export function planGuard(source: Guard): PlannedGuard {
  const place = source.node;
  if (source.cel !== undefined) return { kind: 'cel', expression: templateOf(source.cel), place, source };
  const kind = source.operator?.text.toLowerCase() === 'in' ? 'in' : 'notin';
  return {
    kind,
    input: templateOf(source.input ?? scalarAt(place, '')),
    values: source.values.map(templateOf),
    place,
    source,
  };
}

export function readsIn(templates: readonly PlacedTemplate[], site: Mention['site']): Read[] {
  const reads: Read[] = [];
  for (const template of templates) {
    for (const reference of template.references) {
      const { target } = reference;
      if (target.kind === 'result' && !target.bracketed) reads.push({ reference, target, template, site });
    }
  }
  return reads;
}

export function paramTemplates(params: readonly Param[]): PlacedTemplate[] {
  return params.flatMap((param) => scalarsOf(param.value)).map(templateOf);
}

/** Every text of a task in which a result reference makes a parent, grouped by field, in Tekton's order. */
export function templatesBySite(task: PipelineTask): [Mention['site'], PlacedTemplate[]][] {
  const embedded = task.taskSpec ? mentionFields(task.taskSpec).filter(({ node }) => node.text.includes('$(')) : [];
  return [
    ['params', paramTemplates(task.params)],
    ['matrix', paramTemplates(matrixParams(task))],
    ['when', task.when.flatMap(guardScalars).map(templateOf)],
    ...embedded.map(({ node, site }): [Mention['site'], PlacedTemplate[]] => [site, [templateOf(node)]]),
  ];
}
