/** The changes in which events start a run of Pipelines-as-Code. */
import type { Snapshot } from '../../resolve/contents.ts';
import { celNodesIn } from '../../tekton/cel.ts';
import type { PipelineRun } from '../../tekton/model.ts';
import { cached } from '../../text/memoize.ts';
import { listOf, quote } from '../../text/wording.ts';
import type { Decision, GivenEvent } from '../event.ts';
import { parseGlob } from '../glob.ts';
import { annotationsOf, itemsUnder } from '../pac/annotations.ts';
import { customParamsIn } from '../pac/custom-params.ts';
import { pathGlobsIn } from '../pac/expression.ts';
import { runsIn } from '../pac/folder.ts';
import { asSeenBy, matchRuns } from '../pac/match.ts';
import { expressionOf } from '../pac/possible-events.ts';
import { stoppageIn } from '../pac/start.ts';
import { readEvent } from '../read-event.ts';
import { outermostFolders } from '../runs-for.ts';
import { changesAmong, combinations, type EventChange } from './event-change.ts';
import { samplesFor, samplesOfPattern } from './samples.ts';

/** One version of a run, with the runs that are matched along with it. */
interface Side {
  readonly run: PipelineRun;
  /** All that its decision rests on, as text. */
  readonly conditions: string;
  decide(event: GivenEvent): Decision;
}

const MOST_FOR_UNCHANGED = 40;

function conditionsOf(run: PipelineRun): string[] {
  return [...annotationsOf(run).values()]
    .flatMap(({ name, value }) => (name.startsWith('on-') ? `${name}=${value.text.replace(/\s+/g, ' ')}` : []))
    .sort();
}

function sidesIn(snapshot: Snapshot): Side[] {
  const custom = customParamsIn(snapshot.otherDocuments);
  const folders = outermostFolders(snapshot);
  const loose = snapshot.resources.filter(
    (each): each is PipelineRun => each.kind === 'PipelineRun' && conditionsOf(each).length > 0,
  );
  const groups =
    folders.length > 0
      ? folders.map((folder) => ({ folder, runs: runsIn(folder.sources) }))
      : loose.map((run) => ({ folder: undefined, runs: [run] }));
  return groups.flatMap(({ folder, runs }) => {
    const answers = new Map<string, Decision[]>();
    const decideAll = (given: GivenEvent): Decision[] => {
      const decisions = matchRuns(runs, asSeenBy(runs, readEvent(given, undefined)), custom);
      const stopped =
        folder &&
        stoppageIn(
          folder,
          runs,
          runs.filter((_, at) => decisions[at]?.matched === true),
        );
      return stopped === undefined ? decisions : runs.map(() => stopped);
    };
    const decide =
      (at: number) =>
      (event: GivenEvent): Decision =>
        cached(answers, JSON.stringify(event), () => decideAll(event))[at] ?? { matched: null, because: '' };
    return runs.flatMap((run, at) =>
      snapshot.files.includes(run.file) ? { run, conditions: conditionsOf(run).join('\n'), decide: decide(at) } : [],
    );
  });
}

function sampleOfGlob(pattern: string): string[] {
  const glob = parseGlob(pattern);
  return typeof glob === 'string' ? [] : [glob.sample('x'), glob.sample('x/y')];
}

function eventsToTry(runs: readonly PipelineRun[]): GivenEvent[] {
  const roots = runs.flatMap((run) => expressionOf(run)?.root ?? []);
  const listed = (...names: string[]): string[] =>
    runs.flatMap((run) => names.flatMap((name) => itemsUnder(run, name).map(({ text }) => text)));
  const ofVariable = (name: string): string[] =>
    roots.flatMap((root) => samplesFor(root, (node) => node.op === 'id' && node.args === name));
  const inLoops = roots
    .flatMap(celNodesIn)
    .flatMap((node) =>
      node.op === 'rcall' && /^(?:exists|all|filter)/.test(node.args[0]) ? node.args[2].slice(1) : [],
    );
  const distinct = (values: readonly string[]): string[] => [...new Set(values)];
  const branches = distinct([
    ...listed('on-target-branch').flatMap(sampleOfGlob),
    ...ofVariable('target_branch'),
    ...ofVariable('source_branch'),
    'other',
    'refs/tags/v1',
  ]);
  const paths = distinct([
    ...[
      ...listed('on-path-change', 'on-path-change-ignore'),
      ...roots.flatMap(pathGlobsIn).map(({ text }) => text),
    ].flatMap(sampleOfGlob),
    ...inLoops.flatMap((body) => samplesFor(body, (node) => node.op === 'id')),
  ]);
  const hasFiles = paths.length + inLoops.length > 0;
  const [sources, titles] = [ofVariable('source_branch'), ofVariable('event_title')];
  const pushesAndRequests = combinations<GivenEvent>([
    [{ type: 'pull_request' }, { type: 'push' }],
    branches.map((branch) => ({ branch })),
    sources.length === 0 ? [{}] : distinct(['topic', ...sources]).map((sourceBranch) => ({ sourceBranch })),
    titles.length === 0 ? [{}] : distinct(['A title', ...titles]).map((title) => ({ title })),
    [{}, ...distinct(listed('on-label')).map((label) => ({ labels: [label] }))],
    hasFiles
      ? [['other.txt'], ...paths.map((path) => [path]), ...paths.map((path) => [path, 'other.txt'])].map((changed) => ({
          changed,
        }))
      : [{}],
  ])
    .map((parts) => parts.reduce((all, part) => ({ ...all, ...part }), {}))
    .filter(({ type, branch = '', labels }) => (type === 'push' ? labels === undefined : !branch.startsWith('refs/')));
  const comments = runs
    .flatMap((run) => annotationsOf(run).get('on-comment')?.value.text ?? [])
    .flatMap(samplesOfPattern);
  return [
    ...pushesAndRequests,
    ...distinct(comments).map((comment): GivenEvent => ({ type: 'pull_request', branch: branches[0], comment })),
  ];
}

function describe({ type, branch = '', sourceBranch, changed, labels = [], title, comment }: GivenEvent): string {
  if (comment !== undefined) return `the comment ${quote(comment)}`;
  return [
    type === 'push' ? 'a push' : 'a pull request',
    ...(sourceBranch === undefined || type === 'push' ? [] : [`from ${sourceBranch}`]),
    `to ${branch}`,
    ...(title === undefined ? [] : [`titled ${quote(title)}`]),
    ...labels.map((label) => `with the label ${quote(label)}`),
    ...(changed === undefined ? [] : [`that changes ${listOf(changed)}`]),
  ].join(' ');
}

/** Only for runs that both versions have. */
export function pacChanges(old: Snapshot, current: Snapshot): EventChange[] {
  const earlier = sidesIn(old);
  return sidesIn(current).flatMap((after) => {
    const before = earlier.find(({ run }) => run.name === after.run.name);
    if (before === undefined) return [];
    const isReworded = before.conditions !== after.conditions;
    // Another run's mistake can stop one whose own conditions are the same, which a few events are enough to show.
    const events = eventsToTry([after.run, before.run]).slice(0, isReworded ? undefined : MOST_FOR_UNCHANGED);
    const trials = events.map((event) => ({
      example: describe(event),
      event,
      before: before.decide(event),
      after: after.decide(event),
    }));
    return changesAmong(after.run.name, trials, isReworded);
  });
}
