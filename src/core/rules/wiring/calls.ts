/** Each place where params and workspaces are handed to a known definition. */
import type {
  Named,
  Param,
  PipelineSpec,
  Resource,
  Step,
  StepActionSpec,
  TaskRun,
  TaskSpec,
} from '../../tekton/model.ts';
import { matrixParams } from '../../tekton/walk.ts';
import { memoize } from '../../text/memoize.ts';
import type { Span } from '../../text/span.ts';
import { quote } from '../../text/wording.ts';
import type { MapNode } from '../../yaml/nodes.ts';
import { isInlined } from '../other-files.ts';
import type { CheckContext } from '../rule.ts';
import {
  type BodySite,
  bodySites,
  type CallSite,
  type PipelineSite,
  pipelineSites,
  stepsOf,
  type TaskSite,
  taskSites,
} from './call-sites.ts';
import { canCheckWiring } from './checkable.ts';
import type { CheckTime } from './consequences.ts';

export interface Call {
  readonly kind: 'pipeline-run' | 'task-run' | 'task' | 'child' | 'step';
  /** Where the caller stands. */
  readonly site: CallSite;
  readonly place: Span;
  /** The map that holds the caller's `params` and `workspaces`. */
  readonly node: MapNode;
  /** The words for the caller and the callee in a message. */
  readonly caller: string;
  readonly callee: string;
  readonly params: readonly Param[];
  readonly matrix: readonly Param[];
  readonly workspaces: readonly Named[];
  readonly spec: PipelineSpec | TaskSpec | StepActionSpec;
  /** The resource that defines `spec`. Absent if `spec` is embedded in the caller. */
  readonly definition: Resource | undefined;
  /** Tekton propagates the caller's params and workspaces, so the callee may use them without declaring them. */
  readonly propagates: boolean;
  /** When Tekton looks for missing and mistyped params. */
  readonly checkedAt: CheckTime;
}

function calleeOf(kind: string, definition: Resource | undefined): Pick<Call, 'callee' | 'definition' | 'propagates'> {
  const callee = definition ? `the ${kind} ${quote(definition.name)}` : `its embedded ${kind}`;
  return { callee, definition, propagates: definition === undefined };
}

function pipelineRunCall({ plan }: PipelineSite): Call[] {
  const run = plan.runResource;
  if (run === undefined) return [];
  const { params, workspaces } = run.spec;
  return [
    {
      ...calleeOf('Pipeline', plan.owner === run ? undefined : plan.owner),
      kind: 'pipeline-run',
      site: { resource: run, plan },
      place: run.nameNode,
      node: run.spec.node,
      caller: 'it',
      params,
      matrix: [],
      workspaces,
      spec: plan.spec,
      checkedAt: 'start',
    },
  ];
}

function taskRunCall(run: TaskRun, { catalog }: CheckContext): Call[] {
  const { params, workspaces, taskRef, taskSpec } = run.spec;
  const definition = taskSpec ? undefined : taskRef && catalog.find('Task', taskRef, run).found;
  const spec = taskSpec ?? definition?.spec;
  if (spec === undefined) return [];
  return [
    {
      ...calleeOf('Task', definition),
      kind: 'task-run',
      site: { resource: run },
      place: run.nameNode,
      node: run.spec.node,
      caller: 'it',
      params,
      matrix: [],
      workspaces,
      spec,
      checkedAt: 'start',
    },
  ];
}

function pipelineTaskCall(site: TaskSite, context: CheckContext): Call[] {
  const { name, place, source, definition, definedIn, child } = site.task;
  const spec = definition ?? child?.spec;
  if (spec === undefined) return [];
  const {
    callee,
    definition: defined,
    propagates,
  } = child
    ? calleeOf('Pipeline', source.pipelineSpec ? undefined : child.owner)
    : calleeOf('Task', source.taskSpec ? undefined : definedIn);
  return [
    {
      callee,
      definition: defined,
      propagates: propagates || isInlined(context, source),
      kind: child ? 'child' : 'task',
      site,
      place,
      node: source.node,
      caller: quote(name),
      params: source.params,
      // Tekton makes a child's run from `params` alone.
      matrix: child ? [] : matrixParams(source),
      workspaces: source.workspaces,
      spec,
      checkedAt: child ? 'launch' : 'start',
    },
  ];
}

function stepCall(step: Step, site: BodySite, { catalog }: CheckContext): Call[] {
  const definition = step.ref && catalog.find('StepAction', step.ref, site.resource).found;
  if (definition === undefined) return [];
  return [
    {
      ...calleeOf('StepAction', definition),
      kind: 'step',
      site,
      place: step.nameNode,
      node: step.node,
      caller: step.name === '' ? 'a step' : `the step ${quote(step.name)}`,
      params: step.params,
      matrix: [],
      workspaces: [],
      spec: definition.spec,
      checkedAt: 'launch',
    },
  ];
}

export const callsIn = memoize((context: CheckContext): readonly Call[] => {
  const ofRuns = [
    ...pipelineSites(context).flatMap(pipelineRunCall),
    ...context.resources.flatMap((resource) => (resource.kind === 'TaskRun' ? taskRunCall(resource, context) : [])),
  ];
  return [
    ...ofRuns.filter(({ site }) => site.resource.receiver.isLibrary !== true && canCheckWiring(context, site.resource)),
    ...taskSites(context).flatMap((site) => pipelineTaskCall(site, context)),
    ...bodySites(context).flatMap((site) => stepsOf(site).flatMap((step) => stepCall(step, site, context))),
  ].filter(({ definition }) => definition === undefined || canCheckWiring(context, definition));
});
