/** Compiles one Task, TaskRun, Pipeline or PipelineRun. */
import { makePlan, type PlanContext } from '../engine/make-plan.ts';
import { declaredResult } from '../engine/plan-results.ts';
import type { PlannedResult } from '../engine/plan.ts';
import type { PipelineRun, ResultOverride, TaskRun, TaskSpec } from '../tekton/model.ts';
import { quote } from '../text/wording.ts';
import { compilePipeline, type PipelineContext } from './compile-pipeline.ts';
import { enforceRequirements, requirementsOf, stripResultSyntax, writeDefaults } from './result-requirements.ts';
import { embed, FIND_THE_TASK } from './embed.ts';
import { refuse } from './refusal.ts';
import { TaskDraft } from './task-draft.ts';
import type { Draft } from './yaml/draft.ts';

type ResourceContext = PipelineContext & PlanContext;

function resultsOf(definition: TaskSpec, run: readonly ResultOverride[]): PlannedResult[] {
  return definition.results.map((result) => declaredResult(result, { run, pipelineTask: [] }));
}

function compileTask(
  spec: Draft,
  definition: TaskSpec,
  run: readonly ResultOverride[],
  context: ResourceContext,
): void {
  const task = new TaskDraft(context, spec, () => spec);
  const results = resultsOf(definition, run);
  stripResultSyntax(spec);
  enforceRequirements(task, definition, requirementsOf(results, context.semantics));
  writeDefaults(task, definition, results);
}

function compileTaskRun(run: TaskRun, spec: Draft, context: ResourceContext): void {
  const { taskRef, taskSpec, results } = run.spec;
  spec.remove('results');
  const embedded = spec.get('taskSpec');
  if (taskSpec !== undefined && embedded !== undefined) return compileTask(embedded, taskSpec, results, context);
  if (taskRef === undefined) return;
  const { found, whyUnknown } = context.catalog.find('Task', taskRef, run);
  if (found === undefined) {
    if (results.length === 0 && !context.semantics.includes('tep-0048')) return;
    refuse(
      taskRef.node,
      `the Task of ${quote(run.name)} has to change, and it is unknown: ${whyUnknown}`,
      FIND_THE_TASK,
    );
  }
  const own = resultsOf(found.spec, []);
  const isPlain =
    requirementsOf(own, context.semantics).length === 0 && own.every(({ defaults }) => defaults.length === 0);
  if (results.length > 0 || !(isPlain || context.isInOutput(found)))
    compileTask(embed(context, spec, found, run), found.spec, results, context);
}

/** A run with defaults of its own needs a pipeline of its own. */
function compilePipelineRun(run: PipelineRun, spec: Draft, context: ResourceContext): void {
  const [override] = run.spec.taskRunSpecs.flatMap(({ results }) => results);
  for (const entry of spec.list('taskRunSpecs')) entry.remove('results');
  if (run.spec.pipelineSpec === undefined && override === undefined) return;
  const plan = makePlan(run, context);
  if (!('tasks' in plan)) {
    const reason = `this default has to be built into the Pipeline of ${quote(run.name)}, which is unknown: ${plan.whyUnknown}`;
    refuse(override?.nameNode ?? run.nameNode, reason, FIND_THE_TASK);
  }
  compilePipeline(plan, spec.get('pipelineSpec') ?? embed(context, spec, plan.owner, run), context);
}

/** `spec` is the draft of the resource's `spec`. */
export function compileResource(spec: Draft, context: ResourceContext): void {
  const resource = context.into;
  if (resource.kind === 'Task') {
    compileTask(spec, resource.spec, [], context);
  } else if (resource.kind === 'TaskRun') {
    compileTaskRun(resource, spec, context);
  } else if (resource.kind === 'PipelineRun') {
    compilePipelineRun(resource, spec, context);
  } else if (resource.kind === 'Pipeline') {
    const plan = makePlan(resource, context);
    if ('tasks' in plan) compilePipeline(plan, spec, context);
  }
}
