/** Tells a slip in one of Tekton's variables from a shell command, which has the same `$(…)`. */
import { taskNamed } from '../../engine/plan.ts';
import { parseTarget } from '../../tekton/references.ts';
import { matchesOf } from '../../text/matches.ts';
import { closest } from '../../text/suggest.ts';
import { namesOf } from './names.ts';
import { workspacesAround } from './pipeline-workspaces.ts';
import { type Setting, stepsOf } from './settings.ts';
import { paramNamesIn } from './shapes.ts';
import { TASK_CONTEXT, WORKSPACE_FIELDS, workspacesIn } from './task-variables.ts';
import { type Fault, pathOf, type Use } from './variable-use.ts';

export const PIPELINE_CONTEXT = [
  'pipelineRun.name',
  'pipelineRun.namespace',
  'pipelineRun.uid',
  'pipeline.name',
  'pipelineTask.retries',
];

const HEADS = ['params', 'parameters', 'tasks', 'results', 'workspaces', 'context', 'steps', 'step', 'credentials'];
const SCRIPT_FILE = /\.(?:sh|bash|py|js|rb|pl|ps1|exe)$/;
/** No command is named like this, whether or not the names in it exist. */
const UNMISTAKABLE =
  /^(?:(?:task|step)s?\.[\w-]+\.(?:results?|params?)[.[]|(?:step\.)?(?:result|workspace)s?\.[\w-]+\.path$|context\.(?:pipeline|task)\w*\.|workspaces\.[\w-]+\.)/i;
const PIPELINE_RESOURCE = /^(?:resources\.(?:in|out)puts|(?:in|out)puts\.resources)\./;

/** The variables that this path could be meant for. */
function candidates(setting: Setting, [, second = '', ...rest]: readonly string[]): string[] {
  const { body, plan } = setting;
  const producer = plan && taskNamed(plan, second);
  const results = namesOf(body?.results ?? []);
  const step = stepsOf(setting).find(({ name }) => name === second);
  const tail = rest.slice(1).join('.');
  return [
    ...[...paramNamesIn(setting)].map((name) => `params.${name}`),
    ...[...workspacesIn(setting), ...workspacesAround(setting)].flatMap((name) =>
      WORKSPACE_FIELDS.map((field) => `workspaces.${name}.${field}`),
    ),
    ...results.map((name) => `results.${name}.path`),
    ...[
      ...(setting.resource.kind === 'StepAction' ? results : []),
      ...stepsOf(setting).flatMap((each) => namesOf(each.results)),
    ].map((name) => `step.results.${name}.path`),
    ...(step ? [`steps.${second}.results.${tail}`] : []),
    ...(producer
      ? ['status', 'reason', ...[tail, ...namesOf(producer.results)].map((name) => `results.${name}`)].map(
          (end) => `tasks.${second}.${end}`,
        )
      : []),
    ...[...TASK_CONTEXT, ...PIPELINE_CONTEXT].map((name) => `context.${name}`),
    ...(plan ? ['tasks.status'] : []),
    'credentials.path',
  ];
}

function meantBy(setting: Setting, path: string): string | undefined {
  const parts = path.replace(/^parameters?\./, 'params.').split('.');
  const [head, second, ...rest] = parts;
  const known = candidates(setting, parts);
  const exactly = (...guesses: string[]): string | undefined =>
    guesses.find((guess) => guess !== path && known.includes(guess));
  const unselected = path.replace(/\[[\d*]+\]$/, '');
  // The candidates hold no keys of objects.
  if (unselected !== path && parseTarget(unselected).kind !== 'other') return unselected;
  return (
    exactly(parts.join('.'), unselected, [head, second, 'results', ...rest].join('.')) ??
    closest(path, known) ??
    exactly(`${head}.${second}.path`, parts.slice(0, -1).join('.')) ??
    closest(`${path}.path`, known)
  );
}

/** For a path that is none of Tekton's variables. It is taken for one only on good evidence. */
export function misspelling({ setting, reference }: Use, inTask: Setting | undefined): Fault | undefined {
  const path = pathOf(reference);
  const dot = path.indexOf('.');
  if (dot <= 0 || SCRIPT_FILE.test(path)) return undefined;
  if (PIPELINE_RESOURCE.test(path))
    return { cause: 'Tekton no longer has PipelineResources', help: 'use a param or a workspace' };
  const head = path.slice(0, dot).replace(/\[.*/, '');
  if (!HEADS.includes(head) && closest(head, HEADS) === undefined) return undefined;
  const meant = meantBy(inTask ?? setting, path);
  if (meant === undefined && !UNMISTAKABLE.test(path)) return undefined;
  return { cause: 'Tekton has no such variable', help: meant && `did you mean $(${meant})?` };
}

const NAME = String.raw`((?:params|tasks|results|workspaces|context|steps?)\.[\w.-]+)`;
const MISPUNCTUATED = new RegExp(String.raw`\$\{ *${NAME} *\}|\$\( +${NAME} *\)|\$\(${NAME}(?![\w.)[-]|\s*\|)`, 'g');
/** In other languages, `${params.x}` is at home. */
const OTHER_LANGUAGE = /^#!(?!.*\b(?:ba|da|a|k|z)?sh\b)/;

/** Variables that exist, in braces, after a space, or not closed. */
export function mispunctuated(setting: Setting, text: string): { start: number; end: number; fault: Fault }[] {
  const matches = matchesOf(text, MISPUNCTUATED);
  if (matches.length === 0 || OTHER_LANGUAGE.test(text)) return [];
  return matches.flatMap((match) => {
    const path = match[1] ?? match[2] ?? match[3] ?? '';
    if (!candidates(setting, path.split('.')).includes(path)) return [];
    const cause = 'Tekton takes a variable only with "$(" right before it and ")" right after';
    return { start: match.index, end: match.index + match[0].length, fault: { cause, help: `write $(${path})` } };
  });
}
