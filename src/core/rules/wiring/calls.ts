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
import { isInlined } from '../other-files.ts';
import type { CheckContext } from '../rule.ts';
import type { Moment } from './consequences.ts';
import { isJudged } from './judged.ts';
import {
  type BodySetting,
  bodySettings,
  type PipelineSetting,
  pipelineSettings,
  type Setting,
  stepsOf,
  type TaskSetting,
  taskSettings,
} from './settings.ts';

export interface Call {
  readonly kind: 'pipeline-run' | 'task-run' | 'task' | 'child' | 'step';
  /** The caller's. */
  readonly setting: Setting;
  readonly place: Span;
  /** As a sentence names them. */
  readonly caller: string;
  readonly callee: string;
  readonly params: readonly Param[];
  readonly matrix: readonly Param[];
  readonly workspaces: readonly Named[];
  readonly spec: PipelineSpec | TaskSpec | StepActionSpec;
  /** The resource that `spec` is the whole of, if it is not embedded in the caller. */
  readonly definition: Resource | undefined;
  /** The callee may use what it does not declare. */
  readonly propagates: boolean;
  /** When Tekton looks for missing and mistyped params. */
  readonly moment: Moment;
}

function calleeOf(kind: string, definition: Resource | undefined): Pick<Call, 'callee' | 'definition' | 'propagates'> {
  const callee = definition ? `the ${kind} ${quote(definition.name)}` : `its embedded ${kind}`;
  return { callee, definition, propagates: definition === undefined };
}

function pipelineRunCall({ plan }: PipelineSetting): Call[] {
  const run = plan.runResource;
  if (run === undefined) return [];
  const { params, workspaces } = run.spec;
  return [
    {
      ...calleeOf('Pipeline', plan.owner === run ? undefined : plan.owner),
      kind: 'pipeline-run',
      setting: { resource: run, plan },
      place: run.nameNode,
      caller: 'it',
      params,
      matrix: [],
      workspaces,
      spec: plan.spec,
      moment: 'start',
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
      setting: { resource: run },
      place: run.nameNode,
      caller: 'it',
      params,
      matrix: [],
      workspaces,
      spec,
      moment: 'start',
    },
  ];
}

function pipelineTaskCall(setting: TaskSetting, context: CheckContext): Call[] {
  const { name, place, source, definition, definedIn, child } = setting.task;
  const spec = definition ?? child?.spec;
  if (spec === undefined) return [];
  const callee = child
    ? calleeOf('Pipeline', source.pipelineSpec ? undefined : child.owner)
    : calleeOf('Task', source.taskSpec ? undefined : definedIn);
  return [
    {
      ...callee,
      propagates: callee.propagates || isInlined(context, source),
      kind: child ? 'child' : 'task',
      setting,
      place,
      caller: quote(name),
      params: source.params,
      // Tekton makes a child's run from `params` alone.
      matrix: child ? [] : matrixParams(source),
      workspaces: source.workspaces,
      spec,
      moment: child ? 'launch' : 'start',
    },
  ];
}

function stepCall(step: Step, setting: BodySetting, { catalog }: CheckContext): Call[] {
  const definition = step.ref && catalog.find('StepAction', step.ref, setting.resource).found;
  if (definition === undefined) return [];
  return [
    {
      ...calleeOf('StepAction', definition),
      kind: 'step',
      setting,
      place: step.nameNode,
      caller: step.name === '' ? 'a step' : `the step ${quote(step.name)}`,
      params: step.params,
      matrix: [],
      workspaces: [],
      spec: definition.spec,
      moment: 'launch',
    },
  ];
}

export const callsIn = memoize((context: CheckContext): readonly Call[] => {
  const ofRuns = [
    ...pipelineSettings(context).flatMap(pipelineRunCall),
    ...context.resources.flatMap((resource) => (resource.kind === 'TaskRun' ? taskRunCall(resource, context) : [])),
  ];
  return [
    ...ofRuns.filter(({ setting }) => isJudged(context, setting.resource)),
    ...taskSettings(context).flatMap((setting) => pipelineTaskCall(setting, context)),
    ...bodySettings(context).flatMap((setting) => stepsOf(setting).flatMap((step) => stepCall(step, setting, context))),
  ].filter(({ definition }) => definition === undefined || isJudged(context, definition));
});
