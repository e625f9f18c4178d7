/** What there is to say about the thing at an offset. `report/hover-text.ts` words it. */
import { Analysis } from '../analysis/analysis.ts';
import { explain, type Explanation } from '../analysis/explain.ts';
import { scriptFacts } from '../analysis/written-results.ts';
import { resultNamed } from '../engine/plan-results.ts';
import { type Plan, taskNamed } from '../engine/plan.ts';
import type { Project } from '../project/project.ts';
import type { ResultFacts } from '../shell/script-facts.ts';
import type { WorkspaceSummary } from '../steps/workspace-summary.ts';
import type { Named, Resource } from '../tekton/model.ts';
import type { Cancellation } from '../text/cancellation.ts';
import { contains, type SourceFile, type Span } from '../text/span.ts';
import { field, type YamlNode } from '../yaml/nodes.ts';
import { planIn, resourcesIn, touches } from './cursor.ts';
import { fieldAt } from './field-at.ts';
import { meaningOf } from './field-meanings.ts';
import { occurrenceAt, occurrencesOf } from './navigation.ts';
import type { Occurrence } from './occurrences.ts';
import { passedIn, pipelineAround, type Scope, scopeAt } from './scope.ts';

export type Subject = { readonly place: Span } & (
  | { readonly kind: 'field'; readonly name: string; readonly meaning: string }
  /** Without an explanation, every run of its pipeline ends at once. */
  | {
      readonly kind: 'task';
      readonly plan: Plan;
      readonly explanation: Explanation | undefined;
      readonly workspaces: readonly WorkspaceSummary[];
    }
  | { readonly kind: 'guard'; readonly explanation: Explanation; readonly guard: number }
  | {
      readonly kind: 'read-result';
      readonly name: string;
      readonly declaration: Named | undefined;
      readonly producer: Explanation;
      readonly facts: ResultFacts | undefined;
    }
  | {
      readonly kind: 'declared';
      readonly what: Occurrence['kind'];
      readonly declaration: Named;
      readonly holder: Resource | undefined;
      /** What its callers pass. */
      readonly given: readonly YamlNode[];
    }
);

export class Subjects {
  readonly #project: Project;
  readonly #cancellation: Cancellation | undefined;

  constructor(project: Project, cancellation?: Cancellation) {
    this.#project = project;
    this.#cancellation = cancellation;
  }

  at(file: SourceFile, offset: number): Subject[] {
    const snapshot = this.#project.snapshot();
    const [occurrence, at] = [occurrenceAt(file, offset, snapshot), fieldAt(file, offset)];
    if (occurrence !== undefined) return this.#ofName(occurrence);
    const key = at?.isOnKey === true && at.shapes.at(-1) !== undefined ? at.path.at(-1)?.entry?.key : undefined;
    const meaning = key && meaningOf(at?.keys ?? []);
    const resource = resourcesIn(file, snapshot).findLast(({ node }) => touches(node, offset));
    const ofGuard =
      resource && at?.keys.includes('when') === true ? this.#ofGuard(scopeAt(resource, offset), offset, key) : [];
    return [...ofGuard, ...(key && meaning ? [{ kind: 'field', place: key, name: key.text, meaning } as const] : [])];
  }

  #explained(scope: Scope | undefined, name: string): { plan: Plan; explanation: Explanation | undefined } | undefined {
    const { planContext } = this.#project;
    const plan = scope && planIn(scope.resource, planContext, pipelineAround(scope)?.spec);
    const task = plan && taskNamed(plan, name);
    if (plan === undefined || task === undefined) return undefined;
    const analysis = (): Analysis =>
      new Analysis(plan, scriptFacts(planContext.catalog), { cancellation: this.#cancellation });
    return { plan, explanation: plan.certainAbort === undefined ? explain(analysis(), task) : undefined };
  }

  #ofGuard(scope: Scope, offset: number, key: Span | undefined): Subject[] {
    const guards = scope.task?.when ?? [];
    const guard = guards.findIndex(({ node }) => touches(node, offset));
    const explanation = guards.length === 0 ? undefined : this.#explained(scope, scope.task?.name ?? '')?.explanation;
    const place = key ?? guards[guard]?.node;
    return explanation && place ? [{ kind: 'guard', place, explanation, guard }] : [];
  }

  #ofName(occurrence: Occurrence): Subject[] {
    const { kind, name, place, scope, declaration, producer } = occurrence;
    const { plan, explanation } =
      (kind === 'task' || producer !== undefined ? this.#explained(scope, producer ?? name) : undefined) ?? {};
    if (kind === 'task')
      return plan
        ? [
            {
              kind,
              place,
              plan,
              explanation,
              workspaces: explanation ? this.#project.workspacesOf(plan)(explanation.task) : [],
            },
          ]
        : [];
    if (plan !== undefined && explanation !== undefined) {
      const result = resultNamed(explanation.task, name);
      const facts = result && scriptFacts(this.#project.planContext.catalog)(plan, explanation.task, result);
      return [{ kind: 'read-result', place, name, declaration, producer: explanation, facts }];
    }
    const inGuard =
      scope.task?.when.some(({ node }) => contains(node, place)) === true
        ? this.#ofGuard(scope, place.start, place)
        : [];
    if (declaration === undefined) return inGuard;
    const snapshot = this.#project.snapshot();
    const holder = resourcesIn(declaration.node.file, snapshot).findLast(({ node }) =>
      contains(node, declaration.nameNode),
    );
    const given = (kind === 'param' ? occurrencesOf(kind, declaration, place.file, snapshot) : []).flatMap(
      (each) =>
        field(passedIn(each.scope, 'params').find(({ nameNode }) => nameNode === each.scalar)?.node, 'value') ?? [],
    );
    return [{ kind: 'declared', what: kind, place, declaration, holder, given }, ...inGuard];
  }
}
