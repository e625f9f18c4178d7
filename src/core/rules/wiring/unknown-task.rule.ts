import type { DefinitionKind } from '../../resolve/catalog.ts';
import type { Resource, ResourceRef } from '../../tekton/model.ts';
import { taskSpecsIn } from '../../tekton/walk.ts';
import { closest } from '../../text/suggest.ts';
import { countOf, listOf, quote } from '../../text/wording.ts';
import type { CheckContext, Problem, Rule } from '../rule.ts';
import { namesOf } from './names.ts';

const MOST_NAMED = 5;
const MOST_SUGGESTED = 20;
const NAMING_PARAMS = ['name', 'pathInRepo', 'url'];

interface Unknown {
  readonly kind: DefinitionKind;
  readonly ref: ResourceRef;
  readonly why: string;
}

function nameIn({ name, params }: ResourceRef): string {
  const values = NAMING_PARAMS.map((key) => params.find((param) => param.name === key)?.value.node);
  return [name, ...values].find((node) => node?.kind === 'scalar')?.text ?? '';
}

function directRefs(resource: Resource): [DefinitionKind, ResourceRef | undefined][] {
  const refs = taskSpecsIn(resource).flatMap(({ steps }) =>
    steps.map(({ ref }): [DefinitionKind, ResourceRef | undefined] => ['StepAction', ref]),
  );
  if (resource.kind === 'TaskRun') refs.push(['Task', resource.spec.taskRef]);
  if (resource.kind === 'PipelineRun') refs.push(['Pipeline', resource.spec.pipelineRef]);
  return refs;
}

/** The unknown definitions, one for each kind and name. A reference that any run can resolve counts as known. */
function unknownsIn({ resources, plans, catalog }: CheckContext): Unknown[] {
  const tasks = plans.flatMap((plan) => plan.tasks).filter(({ kind }) => kind !== 'custom');
  const known = new Set(tasks.flatMap(({ source, whyUnknown }) => (whyUnknown === undefined ? [source] : [])));
  const all = tasks.flatMap(({ source, whyUnknown: why }): Unknown[] => {
    const ref = source.taskRef ?? source.pipelineRef;
    return ref && why !== undefined && !known.has(source)
      ? [{ kind: source.taskRef ? 'Task' : 'Pipeline', ref, why }]
      : [];
  });
  for (const resource of resources) {
    for (const [kind, ref] of directRefs(resource)) {
      const why = ref && catalog.find(kind, ref, resource).whyUnknown;
      if (ref && why !== undefined) all.push({ kind, ref, why });
    }
  }
  const byName = new Map<string, Unknown>();
  for (const unknown of all) {
    const key = `${unknown.kind} ${nameIn(unknown.ref)}`;
    if (!byName.has(key)) byName.set(key, unknown);
  }
  return [...byName.values()];
}

/** A defined name that the reference may be a misspelling of. One that differs only by digits is another version. */
function similarName({ kind, ref }: Unknown, resources: readonly Resource[]): string | undefined {
  const name = ref.resolver === undefined ? ref.name?.text : undefined;
  const defined = namesOf(resources.filter((resource) => resource.kind === kind));
  if (name === undefined || defined.includes(name)) return undefined;
  const withoutDigits = (text: string): string => text.replace(/\d/g, '');
  return closest(
    name,
    defined.filter((each) => withoutDigits(each) !== withoutDigits(name)),
  );
}

export const rule: Rule = {
  id: 'wiring/unknown-task',
  level: 'info',
  summary: 'The definitions that are not known, so that calls to them are not checked',
  scope: 'project',
  *check(context): Iterable<Problem> {
    const unknowns = unknownsIn(context);
    const [first] = unknowns;
    if (first === undefined) return;
    const named = unknowns.slice(0, MOST_NAMED).map(({ kind, ref }) => `${kind} ${quote(nameIn(ref))}`);
    const rest = unknowns.length - named.length;
    const suggestions = unknowns
      .filter(({ ref }) => ref.resolver === undefined)
      .slice(0, MOST_SUGGESTED)
      .flatMap((unknown) => {
        const near = similarName(unknown, context.resources);
        return near === undefined
          ? []
          : [{ place: unknown.ref.name ?? unknown.ref.node, label: `did you mean ${quote(near)}?` }];
      });
    const place = first.ref.name ?? first.ref.node.entries[0]?.value ?? first.ref.node;
    const isRemote = unknowns.some(({ ref }) => ref.resolver !== undefined);
    yield {
      message: `calls to ${countOf(unknowns.length, 'unknown definition')} are not checked: ${listOf(rest > 0 ? [...named, `${rest} more`] : named)}`,
      place,
      label: [first.why, ...suggestions.filter((each) => each.place === place).map(({ label }) => label)].join('; '),
      related: suggestions.filter((each) => each.place !== place),
      help: `add their files to the paths, or to "taskPaths" or "taskLocations" in plumbline.yaml${isRemote ? '; --fetch gets those of the git, http and bundles resolvers' : ''}`,
    };
  },
};
