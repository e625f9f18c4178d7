import { annotationsOf } from '../../events/pac/annotations.ts';
import type { CustomParams } from '../../events/pac/custom-params.ts';
import {
  EMPTY_IN_CEL,
  type Placeholder,
  PLACEHOLDER_CEL,
  placeholdersIn,
  STANDARD_NAMES,
} from '../../events/pac/placeholders.ts';
import { eventsOf } from '../../events/pac/possible-events.ts';
import type { PipelineRun } from '../../tekton/model.ts';
import { contains, textOf } from '../../text/span.ts';
import { closest } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import { scalarsIn } from '../../yaml/nodes.ts';
import { spanWithin } from '../../yaml/scalar-span.ts';
import type { Problem, Rule } from '../rule.ts';
import { customParamsFor, runsOf } from './runs.ts';

type Verdict = Pick<Problem, 'message' | 'help' | 'atMost'>;

const ONLY_OF_PULL_REQUEST = /^(?:pull_request_number$|body\.(?:pull_request|object_attributes)\.)/;
const INSTEAD = new Map([
  ['event', 'event_type'],
  ['event_title', 'body.pull_request.title'],
  ['target_url', 'repo_url'],
]);

function onPush(name: string, run: PipelineRun): Verdict | undefined {
  const events = eventsOf(run);
  if (!events.includes('push') || !ONLY_OF_PULL_REQUEST.test(name)) return undefined;
  const isShared = events.length > 1 || annotationsOf(run).has('on-comment');
  return {
    message: `{{ ${name} }} stays as text on a push that belongs to no pull request`,
    help: isShared ? 'whatever reads it must allow for that' : 'use {{ revision }} to tell pushes apart',
    atMost: isShared ? 'info' : undefined,
  };
}

function inExpression({ name, expression = '' }: Placeholder): Verdict | undefined {
  const isGeneral = name.startsWith('cel:');
  // A name that only starts with one of these words, such as `files_dir`, may be one of the Repository.
  if (!isGeneral && !/^(?:body|headers|files)[.[]/.test(name)) return undefined;
  const problem = PLACEHOLDER_CEL.problemIn(expression);
  const effect = isGeneral ? 'is always empty' : 'stays as text';
  if (problem !== undefined)
    return { message: `this placeholder ${effect}, since it does not compile: ${problem.message}` };
  return EMPTY_IN_CEL.includes(expression)
    ? { message: `this placeholder ${effect}`, help: `use {{ ${INSTEAD.get(expression)} }}` }
    : undefined;
}

/** Scripts and values also hold the templates of other programs, so a name alone proves little outside the run's params. */
function ofName(name: string, custom: CustomParams, isParamOfRun: boolean): Verdict | undefined {
  if (!/^[a-z][\w-]*$/i.test(name) || STANDARD_NAMES.includes(name) || custom.values.has(name)) return undefined;
  const near = INSTEAD.get(name) ?? closest(name, [...STANDARD_NAMES, ...custom.values.keys()]);
  if (near === undefined && !isParamOfRun) return undefined;
  const message = `${custom.areKnown ? '' : 'unless the Repository defines it, '}{{ ${name} }} stays as text`;
  const isSlip = near !== undefined && (INSTEAD.has(name) || Math.abs(near.length - name.length) <= 1) && isParamOfRun;
  return {
    message,
    help: near === undefined ? "add the Repository's file to the paths, if it has one" : `did you mean ${quote(near)}?`,
    atMost: isSlip || (custom.areKnown && isParamOfRun) ? undefined : 'info',
  };
}

export const rule: Rule = {
  id: 'pac/unfilled-placeholder',
  level: 'warning',
  summary: 'A {{ }} stays as text, or is always empty',
  *check(context): Iterable<Problem> {
    for (const run of runsOf(context).filter(({ node }) => textOf(node).includes('{{'))) {
      const custom = customParamsFor(context);
      const seen = new Set<string>();
      for (const scalar of scalarsIn(run.node)) {
        for (const placeholder of placeholdersIn(scalar.text)) {
          const { name, expression, start, end } = placeholder;
          const isParamOfRun = run.spec.params.some(({ node }) => contains(node, scalar));
          const verdict =
            onPush(name, run) ??
            (expression === undefined ? ofName(name, custom, isParamOfRun) : inExpression(placeholder));
          if (verdict === undefined || seen.has(name)) continue;
          seen.add(name);
          yield { ...verdict, place: spanWithin(scalar, start, end), pipeline: run.name };
        }
      }
    }
  },
};
