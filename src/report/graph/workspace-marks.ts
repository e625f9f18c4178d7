/** Adds to a diagram who writes and who reads each workspace. */
import type { WorkspaceSummary } from '../../core/steps/workspace-summary.ts';
import { type Caption, type Diagram, plainText } from './diagram.ts';
import type { Link } from './links.ts';

const MOST_PATHS_NAMED = 3;

function pathList(paths: readonly string[]): string {
  const named = paths.slice(0, MOST_PATHS_NAMED).map((path) => (path === '.' ? 'the whole folder' : path));
  return named.join(', ') + (paths.length > named.length ? `, and ${paths.length - named.length} more` : '');
}

function captionsOf({ workspace, needs, writes }: WorkspaceSummary): Caption[] {
  const writers = [...new Set(needs.flatMap((need) => need.writers.map(({ label }) => label)))];
  const origin = writers.length > 0 ? ` (from ${writers.join(', ')})` : '';
  const texts = [
    needs.length > 0 && `reads ${workspace}: ${pathList(needs.map(({ path }) => path))}${origin}`,
    writes.length > 0 && `writes ${workspace}: ${pathList(writes)}`,
  ].filter((text) => text !== false);
  if (texts.length === 0) return [{ kind: 'trait', text: plainText(`mounts ${workspace}`) }];
  return texts.map((text) => ({ kind: 'files', text: plainText(text) }));
}

/**
 * `summaries` are by position. A writer further up is only named on its reader, since a line from the task that clones
 * to every other would hide the pipeline's shape.
 */
export function withWorkspaces(diagram: Diagram, summaries: readonly (readonly WorkspaceSummary[])[]): Diagram {
  const writersOf = (reader: number, isAwaited: boolean): Set<number> => {
    const writers = (summaries[reader] ?? []).flatMap(({ needs }) => needs.flatMap((need) => need.writers));
    return new Set(writers.filter((each) => each.isAwaited === isAwaited).map(({ task }) => task.index));
  };
  const ordered = diagram.links.map((link): Link =>
    link.kind === 'order' && writersOf(link.to, true).has(link.from) ? { ...link, kind: 'files' } : link,
  );
  const races = summaries.flatMap((_, to) =>
    [...writersOf(to, false)]
      .filter((from) => from !== to)
      .map((from): Link => ({ from, to, kind: 'race', results: [] })),
  );
  const cards = diagram.cards.map((card, at) => ({
    ...card,
    captions: [...card.captions, ...(summaries[at] ?? []).flatMap(captionsOf)],
  }));
  return { ...diagram, cards, links: [...ordered, ...races] };
}
