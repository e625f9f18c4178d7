/** Tells a misspelt Tekton variable from a shell command substitution, which is also written `$(…)`. */
import { taskNamed } from '../../engine/plan.ts';
import { parseTarget } from '../../tekton/references.ts';
import { matchesOf } from '../../text/matches.ts';
import { closest } from '../../text/suggest.ts';
import { type CallSite, stepsOf } from './call-sites.ts';
import { namesOf } from './names.ts';
import { workspacesAround } from './pipeline-workspaces.ts';
import { pathOf, type ReferenceProblem, type ReferenceUse } from './reference-use.ts';
import { TASK_CONTEXT, WORKSPACE_FIELDS, workspacesIn } from './task-variables.ts';
import { paramNamesIn } from './visible-params.ts';

export const PIPELINE_CONTEXT = [
  'pipelineRun.name',
  'pipelineRun.namespace',
  'pipelineRun.uid',
  'pipeline.name',
  'pipelineTask.retries',
];

const FIRST_WORDS = [
  'params',
  'parameters',
  'tasks',
  'results',
  'workspaces',
  'context',
  'steps',
  'step',
  'credentials',
];
const SCRIPT_FILE = /\.(?:sh|bash|py|js|rb|pl|ps1|exe)$/;
/** No command is named like this, so it is meant as a variable even if the names in it do not exist. */
const NEVER_A_COMMAND =
  /^(?:(?:task|step)s?\.[\w-]+\.(?:results?|params?)[.[]|(?:step\.)?(?:result|workspace)s?\.[\w-]+\.path$|context\.(?:pipeline|task)\w*\.|workspaces\.[\w-]+\.)/i;
const PIPELINE_RESOURCE = /^(?:resources\.(?:in|out)puts|(?:in|out)puts\.resources)\./;

/** The variables that this path could be meant for. */
function candidates(site: CallSite, [, second = '', ...rest]: readonly string[]): string[] {
  const { body, plan } = site;
  const producer = plan && taskNamed(plan, second);
  const results = namesOf(body?.results ?? []);
  const step = stepsOf(site).find(({ name }) => name === second);
  const tail = rest.slice(1).join('.');
  return [
    ...[...paramNamesIn(site)].map((name) => `params.${name}`),
    ...[...workspacesIn(site), ...workspacesAround(site)].flatMap((name) =>
      WORKSPACE_FIELDS.map((field) => `workspaces.${name}.${field}`),
    ),
    ...results.map((name) => `results.${name}.path`),
    ...[
      ...(site.resource.kind === 'StepAction' ? results : []),
      ...stepsOf(site).flatMap((each) => namesOf(each.results)),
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

function meantBy(site: CallSite, path: string): string | undefined {
  const parts = path.replace(/^parameters?\./, 'params.').split('.');
  const [head, second, ...rest] = parts;
  const known = candidates(site, parts);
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

/** The problem with a path that is none of Tekton's variables, if there is good evidence that it is meant as one. */
export function misspelling(
  { site, reference }: ReferenceUse,
  inTask: CallSite | undefined,
): ReferenceProblem | undefined {
  const path = pathOf(reference);
  const dot = path.indexOf('.');
  if (dot <= 0 || SCRIPT_FILE.test(path)) return undefined;
  if (PIPELINE_RESOURCE.test(path))
    return { cause: 'Tekton no longer has PipelineResources', help: 'use a param or a workspace' };
  const head = path.slice(0, dot).replace(/\[.*/, '');
  if (!FIRST_WORDS.includes(head) && closest(head, FIRST_WORDS) === undefined) return undefined;
  const meant = meantBy(inTask ?? site, path);
  if (meant === undefined && !NEVER_A_COMMAND.test(path)) return undefined;
  return { cause: 'Tekton has no such variable', help: meant && `did you mean $(${meant})?` };
}

const NAME = String.raw`((?:params|tasks|results|workspaces|context|steps?)\.[\w.-]+)`;
const MISPUNCTUATED = new RegExp(String.raw`\$\{ *${NAME} *\}|\$\( +${NAME} *\)|\$\(${NAME}(?![\w.)[-]|\s*\|)`, 'g');
/** A script that is not in a shell language, where `${params.x}` can be ordinary code. */
const OTHER_LANGUAGE = /^#!(?!.*\b(?:ba|da|a|k|z)?sh\b)/;

/** Finds variables that exist but are written in braces, after a space, or without the closing parenthesis. */
export function mispunctuated(
  site: CallSite,
  text: string,
): { start: number; end: number; problem: ReferenceProblem }[] {
  const matches = matchesOf(text, MISPUNCTUATED);
  if (matches.length === 0 || OTHER_LANGUAGE.test(text)) return [];
  return matches.flatMap((match) => {
    const path = match[1] ?? match[2] ?? match[3] ?? '';
    if (!candidates(site, path.split('.')).includes(path)) return [];
    const cause = 'Tekton takes a variable only with "$(" right before it and ")" right after';
    return { start: match.index, end: match.index + match[0].length, problem: { cause, help: `write $(${path})` } };
  });
}
