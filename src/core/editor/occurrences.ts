/** Every place in a resource where a name is declared or used, with the declaration that it means. */
import type { Catalog } from '../resolve/catalog.ts';
import { referencesIn } from '../resolve/remote-answers.ts';
import type { Named, Resource, ResourceRef } from '../tekton/model.ts';
import { allTasks, matrixParams } from '../tekton/walk.ts';
import { matchesOf } from '../text/matches.ts';
import type { Span } from '../text/span.ts';
import { field, mapsField, scalarField, type ScalarNode, type YamlNode } from '../yaml/nodes.ts';
import { spanWithin } from '../yaml/scalar-span.ts';
import {
  calleeOf,
  declarationOf,
  declaredIn,
  isPipeline,
  isTask,
  nodeOf,
  passedIn,
  pipelineAround,
  type Scope,
  scopesOf,
} from './scope.ts';

export type NameKind = 'definition' | 'task' | 'step' | 'param' | 'result' | 'workspace';

export interface Occurrence {
  readonly kind: NameKind;
  readonly name: string;
  /** Of the name alone, without quotes. */
  readonly place: Span;
  readonly scalar: ScalarNode;
  readonly scope: Scope;
  /** Nothing where it is not known. */
  readonly declaration: Named | undefined;
  /** The pipeline task whose result it is. */
  readonly producer?: string;
  /** A task's binding with no `workspace` uses this one name for its Task's workspace and for the pipeline's. */
  readonly twoWorkspaces?: { readonly binding: Named; readonly means: 'own' | 'pipeline' };
  /** It names a file, whatever the definition in it is called. */
  readonly isAddress?: boolean;
}

const NAME = String.raw`(?:\.([\w-]+)|\[['"]([\w.-]+)['"]\])`;
/** A reference may follow `$(`, or the `||` of a default. */
const VARIABLE = new RegExp(
  String.raw`(?<=\$\(|\$\([^()\n]{1,300}\|\|\s{0,9})(?:inputs\.)?(params|tasks|finally|workspaces|results|steps|step\.results)${NAME}(?:\.(?:results|matrix)${NAME})?|/tekton/results/([\w-]+(?:\.[\w-]+)*)`,
  'dg',
);

/** The scalars that belong to a scope, and to none within it. */
function ownScalars(node: YamlNode, inner: ReadonlySet<YamlNode>, found: ScalarNode[] = []): ScalarNode[] {
  if (node.kind === 'scalar') found.push(node);
  const values = node.kind === 'map' ? node.entries.map(({ value }) => value) : node.kind === 'list' ? node.items : [];
  for (const value of values) if (!inner.has(value)) ownScalars(value, inner, found);
  return found;
}

function named<Each extends Named>(all: readonly Each[] | undefined, name: string): Each | undefined {
  return all?.find((each) => each.name === name);
}

/** The names that are shown for a matrix's runs are filled in from each run's params. */
function isMatrixParam(scalar: ScalarNode, { task }: Scope, name: string): boolean {
  if (task?.matrix === undefined) return false;
  const shown = [scalarField(task.node, 'displayName'), ...task.matrix.include.map(({ nameNode }) => nameNode)];
  return shown.includes(scalar) && named(matrixParams(task), name) !== undefined;
}

class Collector {
  readonly found: Occurrence[] = [];
  readonly #catalog: Catalog;

  constructor(catalog: Catalog) {
    this.#catalog = catalog;
  }

  add(
    kind: NameKind,
    scalar: ScalarNode,
    scope: Scope,
    declaration: Named | undefined,
    more?: Partial<Occurrence>,
  ): void {
    const name = more?.name ?? scalar.text;
    if (name !== '')
      this.found.push({ kind, name, place: spanWithin(scalar, 0, name.length), scalar, scope, declaration, ...more });
  }

  addNames(scope: Scope): void {
    const { resource, spec, task, step } = scope;
    const callee = calleeOf(scope, this.#catalog);
    for (const [key, kind] of [
      ['params', 'param'],
      ['workspaces', 'workspace'],
    ] as const) {
      for (const { name, nameNode } of (task ?? step) ? [] : declaredIn(spec, key))
        this.add(kind, nameNode, scope, declarationOf(scope, key, name));
      for (const binding of passedIn(scope, key)) {
        const isShared = key === 'workspaces' && task !== undefined && field(binding.node, 'workspace') === undefined;
        this.add(
          kind,
          binding.nameNode,
          scope,
          declarationOf(callee, key, binding.name),
          isShared ? { twoWorkspaces: { binding, means: 'own' } } : {},
        );
      }
    }
    if (task !== undefined) this.#addOfTask(scope, callee);
    else for (const result of (step ?? spec)?.results ?? []) this.add('result', result.nameNode, scope, result);
    if (step?.name) this.add('step', step.nameNode, scope, step);
    const containers = step ? [step] : task === undefined && isTask(spec) ? spec.sidecars : [];
    for (const name of containers
      .flatMap(({ node }) => mapsField(node, 'workspaces'))
      .flatMap((each) => scalarField(each, 'name') ?? []))
      this.add('workspace', name, scope, declarationOf(scope, 'workspaces', name.text));
    if (spec !== undefined) return;
    const tasks = isPipeline(callee?.spec) ? allTasks(callee.spec) : undefined;
    for (const override of resource.kind === 'PipelineRun' ? resource.spec.taskRunSpecs : []) {
      const overridden = named(tasks, override.name);
      this.add('task', override.nameNode, scope, overridden);
      const results = callee && overridden && calleeOf({ ...callee, task: overridden }, this.#catalog)?.spec?.results;
      for (const { name, nameNode } of override.results)
        this.add('result', nameNode, scope, named<Named>(results, name));
    }
    for (const { name, nameNode } of resource.kind === 'TaskRun' ? resource.spec.results : [])
      this.add('result', nameNode, scope, named<Named>(callee?.spec?.results, name));
  }

  #addOfTask(scope: Scope, callee: Scope | undefined): void {
    const { spec, task } = scope;
    if (task === undefined || !isPipeline(spec)) return;
    this.add('task', task.nameNode, scope, task);
    for (const name of task.runAfter) this.add('task', name, scope, named(allTasks(spec), name.text));
    for (const { name, nameNode } of task.results)
      this.add('result', nameNode, scope, named<Named>(callee?.spec?.results, name), { producer: task.name });
    for (const binding of task.workspaces) {
      const more =
        field(binding.node, 'workspace') === undefined
          ? { twoWorkspaces: { binding, means: 'pipeline' } as const }
          : {};
      this.add('workspace', binding.workspace, scope, declarationOf(scope, 'workspaces', binding.workspace.text), more);
    }
  }

  addVariables(scalar: ScalarNode, scope: Scope): void {
    const catalog = this.#catalog;
    // A value that is passed to a Task may hold that Task's variables.
    const inTask = scope.task === undefined ? scope : calleeOf(scope, catalog);
    for (const match of matchesOf(scalar.text, VARIABLE)) {
      const add = (
        kind: NameKind,
        groups: readonly number[],
        find: (name: string) => Named | undefined,
        producer?: string,
      ): void => {
        const [start = 0, end = 0] = groups.map((group) => match.indices?.[group]).find(Boolean) ?? [];
        const name = scalar.text.slice(start, end);
        this.add(kind, scalar, scope, find(name), { name, place: spanWithin(scalar, start, end), producer });
      };
      const [head, first = ''] = [match[1], match[2] ?? match[3]];
      const rest = scalar.text.slice(match.index + match[0].length);
      if (head === 'params')
        add('param', [2, 3], (name) =>
          isMatrixParam(scalar, scope, name)
            ? declarationOf(inTask, 'params', name)
            : declarationOf(scope.spec === undefined ? (calleeOf(scope, catalog) ?? scope) : scope, 'params', name),
        );
      else if (head === 'workspaces')
        add('workspace', [2, 3], (name) =>
          declarationOf(rest.startsWith('.bound') ? scope : inTask, 'workspaces', name),
        );
      else if (head === 'results' || head === undefined)
        add('result', [2, 3, 6], (name) => named<Named>(inTask?.spec?.results, name));
      else if (head === 'step.results')
        add('result', [2, 3], (name) => named<Named>((scope.step ?? scope.spec)?.results, name));
      else if (head === 'steps') {
        const step = named(
          isTask(scope.spec) ? scope.spec.steps : [],
          rest.startsWith('.exitCode') ? first.replace(/^step-/, '') : first,
        );
        add('step', [2, 3], () => step);
        add('result', [4, 5], (name) =>
          named<Named>(step?.ref ? calleeOf({ ...scope, step }, catalog)?.spec?.results : step?.results, name),
        );
      } else if (rest.startsWith('.') || (match[4] ?? match[5]) !== undefined) {
        const pipeline = pipelineAround(scope);
        const task = pipeline && named(allTasks(pipeline.spec), first);
        add('task', [2, 3], () => task);
        if (!match[0].endsWith('.matrix.length'))
          add(
            'result',
            [4, 5],
            (name) => task && named<Named>(calleeOf({ ...pipeline, task }, catalog)?.spec?.results, name),
            first,
          );
      }
    }
  }
}

/** The part of a reference that says which definition it means. */
export function namingScalarOf({ name, params }: ResourceRef): ScalarNode | undefined {
  const values = ['name', 'pathInRepo', 'url'].map((key) => params.find((param) => param.name === key)?.value.node);
  return [name, ...values].find((node) => node?.kind === 'scalar');
}

export function occurrencesIn(resource: Resource, catalog: Catalog): Occurrence[] {
  const collector = new Collector(catalog);
  const scopes = scopesOf(resource);
  const inner = new Set<YamlNode>(scopes.map(nodeOf));
  if (!resource.kind.endsWith('Run')) collector.add('definition', resource.nameNode, { resource }, resource);
  for (const [kind, ref] of referencesIn(resource)) {
    const scalar = ref && namingScalarOf(ref);
    const isAddress = ref?.resolver === 'git' || ref?.resolver === 'http';
    if (ref && scalar)
      collector.add('definition', scalar, { resource }, catalog.find(kind, ref, resource).found, { isAddress });
  }
  for (const scope of scopes) {
    collector.addNames(scope);
    for (const scalar of ownScalars(nodeOf(scope), inner))
      if (/\$\(|\/tekton\/results\//.test(scalar.text)) collector.addVariables(scalar, scope);
  }
  return collector.found;
}
