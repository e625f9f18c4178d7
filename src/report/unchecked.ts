/** What `plumbline check` could not look at, and what would mend that. */
import type { PassedOver } from '../core/resolve/contents.ts';
import { FETCHABLE } from '../core/resolve/remote-answers.ts';
import type { Unchecked } from '../core/rules/unchecked.ts';
import { failedToFetch, isRefused, oneForEachName, type Unknown } from '../core/rules/unknowns.ts';
import { locationOf, textOf } from '../core/text/span.ts';
import { countOf, shortList } from '../core/text/wording.ts';

const FILE_REASONS: Readonly<Record<PassedOver['why'], { one: string; many: string; mend: string }>> = {
  template: {
    one: 'Helm or Jinja template',
    many: 'Helm or Jinja templates',
    mend: 'use --render for a Helm chart, or pipe in what the template gives',
  },
  testdata: {
    one: 'file in a testdata folder',
    many: 'files in testdata folders',
    mend: 'name the folder to check it',
  },
  assertion: {
    one: 'assertion of a KUTTL or Chainsaw test',
    many: 'assertions of KUTTL or Chainsaw tests',
    mend: 'if that is wrong, set "receivers" in plumbline.yaml',
  },
  patch: {
    one: 'kustomize patch',
    many: 'kustomize patches',
    mend: 'use --render',
  },
};

const MOST_NAMED = 3;

function mendFor(all: readonly Unknown[]): string {
  const unknowns = all.filter((unknown) => !isRefused(unknown));
  if (unknowns.length === 0) return "mend the resolver's params first";
  const fetched = unknowns.filter(({ ref, why }) => FETCHABLE.has(ref.resolver) || why.includes('--fetch')).length;
  const addFiles = 'add their files to the paths, or to "taskPaths" or "taskLocations" in plumbline.yaml';
  const failed = unknowns.filter(failedToFetch).length;
  if (failed > 0)
    return `${failed} could not be fetched${failed < unknowns.length ? `; for the rest, ${addFiles}` : ''}`;
  if (fetched === 0) return addFiles;
  const orCatalog = unknowns.some(
    ({ ref }) => /konflux-ci|appstudio/.test(textOf(ref.node)) && ref.resolver === 'bundles',
  )
    ? ', or clone konflux-ci/build-definitions and put "catalogs: [../build-definitions]" in plumbline.yaml'
    : '';
  return fetched === unknowns.length
    ? `use --fetch${orCatalog}`
    : `use --fetch for ${fetched}${orCatalog}; for the rest, ${addFiles}`;
}

function unknownLine(what: string, unknowns: readonly Unknown[]): [string, string][] {
  const names = oneForEachName(unknowns).map(({ name }) => name);
  return unknowns.length === 0 ? [] : [[`${what}: ${shortList(names, MOST_NAMED)}`, mendFor(unknowns)]];
}

/** Each thing that was not checked, with what to do about it. */
export function uncheckedLines({
  files,
  unknowns,
  taskCalls,
  inheritingTasks,
}: Unchecked): [what: string, mend: string][] {
  const ofFiles = Object.entries(FILE_REASONS).flatMap(([why, { one, many, mend }]): [string, string][] => {
    const [first, ...others] = files.filter((file) => file.why === why);
    return first
      ? [[`${countOf(others.length + 1, one, many)}${others.length > 0 ? ', such as' : ':'} ${first.path}`, mend]]
      : [];
  });
  const ofKind = (wanted: Unknown['kind']): Unknown[] => unknowns.filter(({ kind }) => kind === wanted);
  const [tasks, actions] = [ofKind('Task'), ofKind('StepAction')];
  const [runs, children] = [ofKind('Pipeline').filter(({ run }) => run), ofKind('Pipeline').filter(({ run }) => !run)];
  const share = Math.max(1, Math.floor((100 * tasks.length) / taskCalls));
  const inheriting: [string, string] = [
    `the wiring of ${countOf(inheritingTasks, 'Task')} with "uses:" steps`,
    'check what Lighthouse makes of them: jx pipeline effective',
  ];
  return [
    ...ofFiles,
    ...unknownLine(`${countOf(runs.length, 'run')} whose Pipeline is unknown`, runs),
    ...unknownLine(`${tasks.length} of ${countOf(taskCalls, 'Task call')} (${share}%), whose Task is unknown`, tasks),
    ...unknownLine(`${countOf(children.length, 'task')} whose child Pipeline is unknown`, children),
    ...unknownLine(`${countOf(actions.length, 'step')} whose StepAction is unknown`, actions),
    ...(inheritingTasks > 0 ? [inheriting] : []),
  ];
}

export function uncheckedJson({ files, unknowns, taskCalls, inheritingTasks }: Unchecked): object {
  return {
    files: files.map(({ path, why }) => ({ file: path, why })),
    references: unknowns.map(({ kind, name, why, run, ref }) => ({
      kind,
      name,
      why,
      run: run?.name,
      ...locationOf(ref.name ?? ref.node),
    })),
    taskCalls: { all: taskCalls, unknown: unknowns.filter(({ kind }) => kind === 'Task').length },
    inheritingTasks,
  };
}
