/** What can stand within `$(…)` at a place. Whether Tekton replaces one there is left to the check's own rules. */
import type { PlanContext } from '../../engine/make-plan.ts';
import { ancestorsOf } from '../../engine/plan-graph.ts';
import type { Plan, PlannedTask } from '../../engine/plan.ts';
import { resultShapeIn, type Shape } from '../../engine/value-types.ts';
import type { CallSite } from '../../rules/wiring/call-sites.ts';
import { type Field, fieldsIn } from '../../rules/wiring/fields.ts';
import { PIPELINE_CONTEXT } from '../../rules/wiring/misspellings.ts';
import { workspacesAround } from '../../rules/wiring/pipeline-workspaces.ts';
import { selectorProblem } from '../../rules/wiring/reference-use.ts';
import { TASK_CONTEXT, WORKSPACE_FIELDS, workspacesIn } from '../../rules/wiring/task-variables.ts';
import { referenceProblem } from '../../rules/wiring/variables.ts';
import { paramNamesIn, paramShapeIn } from '../../rules/wiring/visible-params.ts';
import type { Resource } from '../../tekton/model.ts';
import {
  ELSEWHERE_IN_PIPELINE_TASK,
  mentionFields,
  PASSED_TO_TASK,
  TAKES_STEP_RESULTS,
} from '../../tekton/reference-fields.ts';
import { parseTemplate } from '../../tekton/template.ts';
import { textField } from '../../yaml/nodes.ts';
import { planIn } from '../cursor.ts';
import { calleeOf, declarationOf, isPipeline, isTask, pipelineAround, type Scope, scopeAt } from '../scope.ts';
import { MARK } from './marked-text.ts';
import type { Suggestion } from './suggestion.ts';

function plain(kind: Suggestion['kind'], labels: readonly string[]): Suggestion[] {
  return labels.map((label) => ({ label, kind }));
}

/** The whole of a value, and the parts that can be picked from it. */
function formsOf(
  path: string,
  { type = 'string', keys }: Pick<Shape, 'type' | 'keys'>,
  rest: Omit<Suggestion, 'label'>,
): Suggestion[] {
  const ends = type === 'string' ? [''] : type === 'array' ? ['[*]', '[0]'] : ['[*]', ...keys.map((key) => `.${key}`)];
  return ends.map((end) => ({ label: path + end, detail: type, ...rest }));
}

function within(head: string, name: string): string {
  return name.includes('.') ? `${head}['${name}']` : `${head}.${name}`;
}

function siteOf(scope: Scope, context: PlanContext): CallSite {
  const { resource, spec } = scope;
  const around = pipelineAround(scope);
  const plan = around && planIn(resource, context, around.spec);
  const task = plan?.tasks.find(({ source }) => source === around?.task);
  const outer = around?.outer?.task && siteOf(around.outer, context);
  const parent = outer?.plan && outer.task && { ...outer, plan: outer.plan, task: outer.task };
  return { resource, plan, task, parent, body: isPipeline(spec) ? undefined : spec };
}

function resultsOf(plan: Plan, producers: readonly PlannedTask[], section = 'tasks'): Suggestion[] {
  return producers.flatMap(({ name, results, definition }) =>
    results
      .filter((result) => !result.name.includes('.'))
      .flatMap((result) => {
        const shape = resultShapeIn(plan, {
          kind: 'result',
          section: 'tasks',
          task: name,
          result: result.name,
          bracketed: false,
        });
        const description = textField(
          definition?.results.find((each) => each.name === result.name)?.node,
          'description',
        );
        return formsOf(`${section}.${name}.results.${result.name}`, shape ?? result, { kind: 'result', description });
      }),
  );
}

function ofPipeline({ plan, task }: CallSite): Suggestion[] {
  if (plan === undefined || task === undefined) return [];
  const ordinary = plan.tasks.filter(({ isFinally }) => !isFinally);
  // Reading the result of a task that waits for this one would close a circle.
  const earlier = ordinary.filter((other) => other !== task && (task.isFinally || !ancestorsOf(plan, other).has(task)));
  return [
    ...resultsOf(plan, earlier),
    ...plain('task', [
      'tasks.status',
      ...ordinary.flatMap(({ name }) => [`tasks.${name}.status`, `tasks.${name}.reason`]),
    ]),
    ...plain(
      'task',
      earlier.filter(({ matrix }) => matrix).map(({ name }) => `tasks.${name}.matrix.length`),
    ),
  ];
}

function ofTask(scope: Scope, { path }: Field, { catalog }: PlanContext): Suggestion[] {
  const { spec, step } = scope;
  if (spec === undefined || isPipeline(spec)) return [];
  const paths = (head: string, all: readonly { name: string }[]): string[] =>
    all.map(({ name }) => `${within(head, name)}.path`);
  if (!isTask(spec)) return plain('result', paths('step.results', spec.results));
  const earlier = step === undefined ? spec.steps : spec.steps.slice(0, spec.steps.indexOf(step));
  const takesStepResults =
    path === 'results.value' || (step !== undefined && path !== 'steps.script' && TAKES_STEP_RESULTS.test(path));
  const ofSteps = (takesStepResults ? earlier : []).flatMap((each) => {
    const called = each.ref && calleeOf({ ...scope, step: each }, catalog)?.spec;
    return (called && !isPipeline(called) ? called.results : each.results).flatMap(({ name, type, properties }) =>
      formsOf(
        `steps.${each.name}.results.${name}`,
        { type, keys: properties.map((key) => key.name) },
        { kind: 'result' },
      ),
    );
  });
  if (path === 'results.value') return ofSteps;
  const exitCodes = (step === undefined ? [] : earlier)
    .filter(({ name }) => name !== '')
    .map(({ name }) => `steps.step-${name}.exitCode.path`);
  return [
    ...plain('result', [...paths('results', spec.results), ...paths('step.results', step?.results ?? [])]),
    ...ofSteps,
    ...plain('step', exitCodes),
    ...plain('value', ['credentials.path']),
  ];
}

/** The webhook takes none in a StepAction's script, and in a Pipeline only those that are declared. */
function paramsAt(site: CallSite, { path }: Field): string[] {
  const { resource, body, plan } = site;
  if (resource.kind === 'StepAction' && path === 'script') return [];
  const declared = [...(body?.params ?? []), ...(plan?.spec.params ?? [])].map(({ name }) => name);
  return [...new Set(resource.kind === 'Pipeline' ? declared : paramNamesIn(site))];
}

function candidatesAt(scope: Scope, site: CallSite, field: Field, context: PlanContext): Suggestion[] {
  const ofItsOwn = ofTask(scope, field, context);
  if (field.path === 'results.value') return ofItsOwn;
  const params = paramsAt(site, field).flatMap((name) => {
    const description = textField(declarationOf(scope, 'params', name)?.node, 'description');
    return formsOf(within('params', name), paramShapeIn(site, name) ?? { type: 'string', keys: [] }, {
      kind: 'param',
      description,
    });
  });
  const workspaces = site.body
    ? workspacesIn(site).flatMap((name) => WORKSPACE_FIELDS.map((each) => `${name}.${each}`))
    : workspacesAround(site).map((name) => `${name}.bound`);
  const contexts = [...PIPELINE_CONTEXT, ...(site.body ? TASK_CONTEXT : [])].map((name) => `context.${name}`);
  return [
    ...params,
    ...ofItsOwn,
    ...ofPipeline(site),
    ...plain(
      'workspace',
      workspaces.map((each) => `workspaces.${each}`),
    ),
    ...plain('value', contexts),
  ];
}

/** A value that is passed as a whole must be of the type that the callee declares. */
function takenBy({ takes, path, entry }: Field, scope: Scope, { catalog }: PlanContext): Field['takes'] {
  const name = takes === 'anything' && path === 'params.value' ? textField(entry, 'name') : undefined;
  const type = calleeOf(scope, catalog)?.spec?.params.find((param) => param.name === name)?.type;
  return type === 'string' ? 'nothing' : type === 'array' ? type : takes;
}

export function variablesAt(resource: Resource, offset: number, context: PlanContext): Suggestion[] {
  const scope = scopeAt(resource, offset);
  const site = siteOf(scope, context);
  const { plan, task, body } = site;
  const field = fieldsIn((scope.task ?? scope.spec ?? resource.spec).node).find(({ template }) =>
    template.text.includes(MARK),
  );
  if (field === undefined || scope.spec === undefined) return [];
  if (body === undefined && task === undefined) {
    const ofSection = (section: string): Suggestion[] =>
      plan
        ? resultsOf(
            plan,
            plan.tasks.filter(({ isFinally }) => isFinally === (section === 'finally')),
            section,
          )
        : [];
    return field.path === 'results.value' ? [...ofSection('tasks'), ...ofSection('finally')] : [];
  }
  if (body === undefined && !PASSED_TO_TASK.test(field.path) && !ELSEWHERE_IN_PIPELINE_TASK.test(field.path)) return [];
  const makesTaskWait = isTask(body)
    ? mentionFields(body).some(({ node, site: where }) => node === field.template.node && where === 'steps')
    : /^(?:params|matrix|when)\./.test(field.path);
  const takes = takenBy(field, scope, context);
  return candidatesAt(scope, site, field, context).filter(({ label }) => {
    const template = { ...parseTemplate(field.template.text.replace(MARK, () => label)), node: field.template.node };
    const reference = template.references.find(({ text }) => text === `$(${label})`);
    if (reference === undefined) return false;
    const [use, { target }] = [{ site, field: { ...field, template, takes }, reference }, reference];
    if (target.kind !== 'result' || !makesTaskWait || plan === undefined)
      return referenceProblem(use, context.catalog) === undefined;
    // The plan does not have this reference yet, so only its type is in question.
    const shape = resultShapeIn(plan, target);
    return (
      (body === undefined || target.index === undefined) &&
      (shape === undefined || selectorProblem(use, shape, target) === undefined)
    );
  });
}
