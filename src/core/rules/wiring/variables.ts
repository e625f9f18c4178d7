/** Whether Tekton replaces a reference where it stands, and if not, why. */
import type { Catalog } from '../../resolve/catalog.ts';
import { ELSEWHERE_IN_TASK, IN_CONTAINER, MUST_BE_REPLACED, PASSED_TO_TASK } from '../../tekton/mention-fields.ts';
import { type ParamTarget, parseTarget, type Target } from '../../tekton/references.ts';
import { matrixParams } from '../../tekton/walk.ts';
import { suggestion } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import { isTemplated } from '../../yaml/templates.ts';
import { misspelling, PIPELINE_CONTEXT } from './misspellings.ts';
import { workspacesAround } from './pipeline-workspaces.ts';
import { resultFault, taskFactFault } from './result-variables.ts';
import type { Setting } from './settings.ts';
import { paramNamesIn, paramShapeIn } from './shapes.ts';
import { isTaskVariable, TASK_CONTEXT, taskVariableFault, WORKSPACE_FIELDS, workspaceFault } from './task-variables.ts';
import { type Fault, pathOf, selectorFault, type Use } from './variable-use.ts';

const ARTIFACT = /^tasks\.[\w-]+\.(?:in|out)puts\b/;
const ONLY_IN_TASK: Fault = { cause: 'this variable exists only inside a Task' };

/** The Task that a text ends up in. A pipeline's params are put in first, so they may hold the Task's variables. */
function receiver({ setting, site }: Use): Setting | undefined {
  if (setting.body !== undefined) return setting;
  if (!PASSED_TO_TASK.test(site.field)) return undefined;
  const body = setting.task?.definition;
  return { ...setting, body, open: body === undefined };
}

function paramFault(use: Use, target: ParamTarget): Fault | undefined {
  const { setting, site } = use;
  if (site.field === 'params.default' || paramShapeIn(setting, `${target.name}.${target.key}`)) return undefined;
  // A task's display name may also show what it passes.
  const source = site.field === 'displayName' ? setting.task?.source : undefined;
  if (source && [...source.params, ...matrixParams(source)].some(({ name }) => name === target.name)) return undefined;
  const shape = paramShapeIn(setting, target.name);
  if (shape !== undefined) return selectorFault(use, shape, target);
  const names = [...paramNamesIn(setting)];
  if (setting.open || names.some(isTemplated)) return undefined;
  // Whoever runs a Task or Pipeline may pass more than it declares.
  const isClosed = setting.resource.kind === 'PipelineRun' || setting.resource.kind === 'TaskRun';
  return {
    kind: 'undeclared-param',
    cause: `no param ${quote(target.name)} is declared or passed here`,
    help: suggestion(target.name, names),
    fails: isClosed && MUST_BE_REPLACED.test(site.field),
  };
}

function contextFault(use: Use, name: string): Fault | undefined {
  const { setting, site } = use;
  if (TASK_CONTEXT.includes(name)) return receiver(use) ? undefined : ONLY_IN_TASK;
  if (!PIPELINE_CONTEXT.includes(name)) return misspelling(use, receiver(use));
  if (setting.open) return undefined;
  const help = 'pass it to the task as a param, and read that';
  if (setting.plan === undefined) return { cause: 'a Task that is not embedded knows nothing of its pipeline', help };
  if (site.field === 'params.default')
    return { cause: "the pipeline's context is not replaced in a Task's defaults", help };
  if (name !== 'pipelineTask.retries') return undefined;
  const isReplaced = setting.body === undefined && (PASSED_TO_TASK.test(site.field) || site.field === 'displayName');
  return isReplaced ? undefined : { cause: 'the number of retries is replaced only in params', help };
}

function anyWorkspaceFault(use: Use, name: string, field: string): Fault | undefined {
  const inTask = receiver(use);
  if (!WORKSPACE_FIELDS.includes(field)) return misspelling(use, inTask);
  const around = workspacesAround(use.setting);
  if (field === 'bound' && (around.includes(name) || around.some(isTemplated))) return undefined;
  if (inTask === undefined && field !== 'bound') return ONLY_IN_TASK;
  if (inTask === undefined)
    return { cause: `the pipeline has no workspace ${quote(name)}`, help: suggestion(name, around) };
  const fault = workspaceFault(use, inTask, name);
  const alias = use.setting.task?.source.workspaces.find(({ workspace }) => workspace.text === name);
  return fault && alias ? { ...fault, help: `the Task knows it as ${quote(alias.name)}` } : fault;
}

function otherFault(use: Use, path: string, catalog: Catalog): Fault | undefined {
  const { setting } = use;
  const inTask = receiver(use);
  if (isTaskVariable(path)) return inTask ? taskVariableFault(use, inTask, catalog) : ONLY_IN_TASK;
  if (ARTIFACT.test(path) || (path.startsWith('params.') && paramShapeIn(setting, path.slice('params.'.length))))
    return undefined;
  return misspelling(use, inTask);
}

function targetOf({ setting, reference }: Use): Target {
  const { target } = reference;
  // The spelling of Tekton's first API still works inside a Task.
  const isOldParam = target.kind === 'other' && setting.body !== undefined && target.path.startsWith('inputs.params.');
  return isOldParam ? parseTarget(target.path.slice('inputs.'.length)) : target;
}

function faultWhereReplaced(use: Use, target: Target, catalog: Catalog): Fault | undefined {
  switch (target.kind) {
    case 'param': {
      const fault = paramFault(use, target);
      return fault && pathOf(use.reference).startsWith('inputs.') ? { ...fault, fails: false } : fault;
    }
    case 'result':
      return resultFault(use, target);
    case 'context':
      return contextFault(use, target.name);
    case 'workspace':
      return anyWorkspaceFault(use, target.name, target.field);
    case 'other':
      return otherFault(use, target.path, catalog);
    default:
      return taskFactFault(use, target);
  }
}

export function faultOf(use: Use, catalog: Catalog): Fault | undefined {
  const { setting, site } = use;
  const target = targetOf(use);
  const isReplaced = setting.body === undefined || IN_CONTAINER.test(site.field) || ELSEWHERE_IN_TASK.test(site.field);
  if (isReplaced) return faultWhereReplaced(use, target, catalog);
  const isVariable = target.kind !== 'other' || isTaskVariable(target.path);
  return isVariable ? { cause: `Tekton replaces no variables in ${quote(site.field)}` } : undefined;
}
