/** Which of a repository's runs Pipelines-as-Code chooses for an event. */
import type * as Re2 from 're2js';
import type { Resource } from '../../tekton/model.ts';
import { LIMITS } from '../../text/limits.ts';
import { quote } from '../../text/wording.ts';
import { parseEventCel } from '../cel.ts';
import type { Decision, RepositoryEvent } from '../event.ts';
import { annotationsOf } from './annotations.ts';
import type { CustomParams } from './custom-params.ts';
import { decideByExpression, MATCHING_CEL, shortensBranch } from './expression.ts';
import { decideByFilters, type Stoppage } from './filters.ts';

/** What a comment asks for. `word` is what Pipelines-as-Code then calls the event. */
interface Command {
  readonly word: string;
  readonly run?: string;
}

const SKIP_MARK = /\[(?:skip (?:ci|tkn)|(?:ci|tkn) skip)\]/;
const PLAIN_COMMENT = 'no-ops-comment';

function commandIn(comment: string): Command {
  const lines = comment.split('\n').map((line) => line.trim());
  for (const verb of ['retest', 'test', 'ok-to-test', 'cancel']) {
    const words = lines.map((line) => line.split(/[ \t]+/)).find(([first]) => first === `/${verb}`);
    if (words === undefined) continue;
    const [, argument] = words;
    if (verb === 'ok-to-test') return { word: 'ok-to-test-comment' };
    // `/test mode=fast` sets a param, and names no run.
    return argument === undefined
      ? { word: `${verb}-all-comment` }
      : { word: `${verb}-comment`, run: argument.includes('=') ? undefined : argument };
  }
  return { word: PLAIN_COMMENT };
}

/** A test for an `on-comment`, or the reason why it is no regular expression. */
export function commentTest(pattern: string): ((comment: string) => boolean) | string {
  if (pattern.length > LIMITS.eventExpression) return `it is longer than ${LIMITS.eventExpression} characters`;
  try {
    const compiled = (require('re2js') as typeof Re2).RE2JS.compile(pattern);
    return (comment) => compiled.matcher(comment.trim()).find();
  } catch (error) {
    return error instanceof Error ? error.message.replace(/^error parsing regexp: /, '') : 'it cannot be read';
  }
}

function decideByComment(run: Resource, { comment = '' }: RepositoryEvent): Decision | undefined {
  const place = annotationsOf(run).get('on-comment')?.value;
  const test = place && commentTest(place.text);
  if (typeof test === 'string')
    return { matched: false, because: `its on-comment is no regular expression: ${test}`, place };
  if (test?.(comment) !== true) return undefined;
  return {
    matched: true,
    because:
      comment === '' ? 'its on-comment also matches where there is no comment' : 'the comment matches its on-comment',
    place,
  };
}

/** The event with the word that Pipelines-as-Code has for it, which the runs' own `on-comment` can change. */
export function asSeenBy(runs: readonly Resource[], event: RepositoryEvent): RepositoryEvent {
  const command = event.comment === undefined ? undefined : commandIn(event.comment);
  const isAnswered = command?.run === undefined && runs.some((run) => decideByComment(run, event)?.matched === true);
  const usual = event.isLabelOnly === true ? 'pull_request_labeled' : (event.providerType ?? event.type);
  return { ...event, providerType: isAnswered ? 'on-comment' : (command?.word ?? usual) };
}

/** The first run whose expression takes `refs/heads/` off a push's branch. */
export function runThatShortens(
  runs: readonly Resource[],
  variable: string,
  custom: CustomParams,
): Resource | undefined {
  return runs.find((run) => {
    const text = annotationsOf(run).get('on-cel-expression')?.value.text ?? '';
    const root = text.includes(variable) ? parseEventCel(text) : undefined;
    return (
      root !== undefined &&
      shortensBranch(root, variable) &&
      MATCHING_CEL.problemIn(text, [...custom.values.keys()]) === undefined
    );
  });
}

function withShortBranches(runs: readonly Resource[], event: RepositoryEvent, custom: CustomParams): RepositoryEvent {
  const shortened = (variable: string, branch: string | undefined): string | undefined =>
    runThatShortens(runs, variable, custom) === undefined ? branch : branch?.replace(/^refs\/heads\//, '');
  if (event.type === 'pull_request') return event;
  return {
    ...event,
    branch: shortened('target_branch', event.branch),
    sourceBranch: shortened('source_branch', event.sourceBranch),
  };
}

function whyNoneStarts({
  ignoredBecause,
  commitMessage = '',
  comment,
  providerType,
}: RepositoryEvent): string | undefined {
  if (ignoredBecause !== undefined) return `Pipelines-as-Code ignores the event: ${ignoredBecause}`;
  if (providerType?.startsWith('cancel-') === true) return 'the comment cancels runs';
  const [mark] = (comment === undefined && SKIP_MARK.exec(commitMessage)) || [];
  return mark && `the commit's message has ${mark}`;
}

/** `seen` comes from `asSeenBy`, and `named` is the run that an incoming webhook names. One decision for each run. */
export function matchRuns(
  runs: readonly Resource[],
  seen: RepositoryEvent,
  custom: CustomParams,
  named?: string,
): Decision[] {
  const whyNone = whyNoneStarts(seen);
  if (whyNone !== undefined) return runs.map(() => ({ matched: false, because: whyNone }));
  const wanted = (seen.comment === undefined ? undefined : commandIn(seen.comment).run) ?? named;
  if (wanted !== undefined) {
    const because = `the ${named === undefined ? 'comment' : 'incoming webhook'} asks for ${quote(wanted)}`;
    return runs.map(({ name }) => ({ matched: name === wanted, because }));
  }
  const event = withShortBranches(runs, seen, custom);
  const decisions = runs.map((run): Decision | Stoppage => {
    const byComment = decideByComment(run, event);
    if (byComment !== undefined) return byComment;
    if (event.providerType === 'on-comment')
      return { matched: false, because: "another run's on-comment matches, which rules out all others" };
    if (event.providerType === PLAIN_COMMENT)
      return { matched: false, because: 'the comment is no command, and matches no on-comment of its own' };
    const expression = annotationsOf(run).get('on-cel-expression')?.value;
    return expression === undefined ? decideByFilters(run, event) : decideByExpression(expression, event, custom);
  });
  const stoppage = decisions.find((decision) => 'stopsAll' in decision);
  return stoppage === undefined
    ? decisions
    : runs.map(() => ({ matched: false, because: `nothing starts: ${stoppage.because}`, place: stoppage.place }));
}
