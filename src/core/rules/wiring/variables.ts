/** Whether Tekton replaces a reference where it stands, and if not, why. */
import type { Catalog } from '../../resolve/catalog.ts';
import { ELSEWHERE_IN_TASK, IN_CONTAINER, MUST_BE_REPLACED, PASSED_TO_TASK } from '../../tekton/reference-fields.ts';
import { type ParamTarget, type Target, targetInsideTask } from '../../tekton/references.ts';
import { matrixParams } from '../../tekton/walk.ts';
import { suggestion } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import { isTemplated } from '../../yaml/templates.ts';
import type { CallSite } from './call-sites.ts';
import { misspelling, PIPELINE_CONTEXT } from './misspellings.ts';
import { workspacesAround } from './pipeline-workspaces.ts';
import { pathOf, type ReferenceProblem, type ReferenceUse, selectorProblem } from './reference-use.ts';
import { resultProblem, statusOrLengthProblem } from './result-variables.ts';
import {
  isTaskVariable,
  TASK_CONTEXT,
  taskVariableProblem,
  taskWorkspaceProblem,
  WORKSPACE_FIELDS,
} from './task-variables.ts';
import { paramNamesIn, paramShapeIn } from './visible-params.ts';

const ARTIFACT = /^tasks\.[\w-]+\.(?:in|out)puts\b/;
const ONLY_IN_TASK: ReferenceProblem = { cause: 'this variable exists only inside a Task' };

/**
 * The Task that a text ends up in. Params are replaced first, so a value passed to a Task may hold the Task's
 * variables.
 */
function receivingTask({ site, field }: ReferenceUse): CallSite | undefined {
  if (site.body !== undefined) return site;
  if (!PASSED_TO_TASK.test(field.path)) return undefined;
  const body = site.task?.definition;
  return { ...site, body, hasUnknownCaller: body === undefined };
}

function paramProblem(use: ReferenceUse, target: ParamTarget): ReferenceProblem | undefined {
  const { site, field } = use;
  if (field.path === 'params.default') return undefined;
  if (target.key !== undefined && paramShapeIn(site, `${target.name}.${target.key}`)) return undefined;
  // A task's display name may also show what it passes.
  const source = field.path === 'displayName' ? site.task?.source : undefined;
  if (source && [...source.params, ...matrixParams(source)].some(({ name }) => name === target.name)) return undefined;
  const shape = paramShapeIn(site, target.name);
  if (shape !== undefined) return selectorProblem(use, shape, target);
  const names = [...paramNamesIn(site)];
  if (site.hasUnknownCaller || names.some(isTemplated)) return undefined;
  // Whoever runs a Task or Pipeline may pass more than it declares.
  const isClosed = site.resource.kind === 'PipelineRun' || site.resource.kind === 'TaskRun';
  return {
    kind: 'undeclared-param',
    cause: `no param ${quote(target.name)} is declared or passed here`,
    help: suggestion(target.name, names),
    fails: isClosed && MUST_BE_REPLACED.test(field.path),
  };
}

function contextProblem(use: ReferenceUse, name: string): ReferenceProblem | undefined {
  const { site, field } = use;
  if (TASK_CONTEXT.includes(name)) return receivingTask(use) ? undefined : ONLY_IN_TASK;
  if (!PIPELINE_CONTEXT.includes(name)) return misspelling(use, receivingTask(use));
  if (site.hasUnknownCaller) return undefined;
  const help = 'pass it to the task as a param, and read that';
  if (site.plan === undefined) return { cause: 'a Task that is not embedded knows nothing of its pipeline', help };
  if (field.path === 'params.default')
    return { cause: "the pipeline's context is not replaced in a Task's defaults", help };
  if (name !== 'pipelineTask.retries') return undefined;
  const isReplaced = site.body === undefined && (PASSED_TO_TASK.test(field.path) || field.path === 'displayName');
  return isReplaced ? undefined : { cause: 'the number of retries is replaced only in params', help };
}

function workspaceProblem(use: ReferenceUse, name: string, property: string): ReferenceProblem | undefined {
  const inTask = receivingTask(use);
  if (!WORKSPACE_FIELDS.includes(property)) return misspelling(use, inTask);
  const around = workspacesAround(use.site);
  if (property === 'bound' && (around.includes(name) || around.some(isTemplated))) return undefined;
  if (inTask === undefined && property !== 'bound') return ONLY_IN_TASK;
  if (inTask === undefined)
    return { cause: `the pipeline has no workspace ${quote(name)}`, help: suggestion(name, around) };
  const problem = taskWorkspaceProblem(use, inTask, name);
  const alias = use.site.task?.source.workspaces.find(({ workspace }) => workspace.text === name);
  return problem && alias ? { ...problem, help: `the Task knows it as ${quote(alias.name)}` } : problem;
}

function otherProblem(use: ReferenceUse, path: string, catalog: Catalog): ReferenceProblem | undefined {
  const { site } = use;
  const inTask = receivingTask(use);
  if (isTaskVariable(path)) return inTask ? taskVariableProblem(use, inTask, catalog) : ONLY_IN_TASK;
  if (ARTIFACT.test(path) || (path.startsWith('params.') && paramShapeIn(site, path.slice('params.'.length))))
    return undefined;
  return misspelling(use, inTask);
}

function targetOf({ site, reference }: ReferenceUse): Target {
  return site.body === undefined ? reference.target : targetInsideTask(reference);
}

function problemWhereReplaced(use: ReferenceUse, target: Target, catalog: Catalog): ReferenceProblem | undefined {
  switch (target.kind) {
    case 'param': {
      const problem = paramProblem(use, target);
      return problem && pathOf(use.reference).startsWith('inputs.') ? { ...problem, fails: false } : problem;
    }
    case 'result':
      return resultProblem(use, target);
    case 'context':
      return contextProblem(use, target.name);
    case 'workspace':
      return workspaceProblem(use, target.name, target.field);
    case 'other':
      return otherProblem(use, target.path, catalog);
    default:
      return statusOrLengthProblem(use, target);
  }
}

export function referenceProblem(use: ReferenceUse, catalog: Catalog): ReferenceProblem | undefined {
  const { site, field } = use;
  const target = targetOf(use);
  const isReplaced = site.body === undefined || IN_CONTAINER.test(field.path) || ELSEWHERE_IN_TASK.test(field.path);
  if (isReplaced) return problemWhereReplaced(use, target, catalog);
  const isVariable = target.kind !== 'other' || isTaskVariable(target.path);
  return isVariable ? { cause: `Tekton replaces no variables in ${quote(field.path)}` } : undefined;
}
