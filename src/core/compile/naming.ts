/** The names and comments of generated parts. */
import { basename } from '../files/paths.ts';
import { positionOf, type SourceFile, type Span } from '../text/span.ts';
import { listOf } from '../text/wording.ts';

/** The length of a DNS label, which task and step names must be. */
const LONGEST_NAME = 63;

/** Hands out names of one kind that nothing else has. */
export class Names {
  readonly #taken: Set<string>;

  constructor(taken: Iterable<string>) {
    this.#taken = new Set(taken);
  }

  fresh(stem: string, suffix = ''): string {
    for (let count = 1; ; count++) {
      const tail = count === 1 ? suffix : `${suffix}-${count}`;
      const name = stem.slice(0, LONGEST_NAME - tail.length).replace(/[-_.]+$/, '') + tail;
      if (this.#taken.has(name)) continue;
      this.#taken.add(name);
      return name;
    }
  }
}

/** The file and the cluster that generated parts are written for. */
export interface OutputContext {
  /** The file that is being written. */
  readonly file: SourceFile;
  /** The image of added steps. */
  readonly image: string;
  /** The cluster hands results back in plain termination messages, which a pod has little room for. */
  readonly resultsInMessages: boolean;
  /** Tekton fills these into embedded Tasks too, so an added param must not be named like one. */
  readonly pipelineParams?: readonly string[];
}

const MOST_LINES_NAMED = 4;

/**
 * The comment on a generated part: its purpose, and the source lines that it serves. Folders are left out of file
 * names, so the output is the same wherever the command is run from.
 */
export function sourceComment({ file }: OutputContext, purpose: string, places: readonly Span[]): string {
  const lineOf = (place: Span): string => {
    const { line } = positionOf(place.file, place.start);
    return place.file === file ? String(line) : `${line} of ${basename(place.file.path)}`;
  };
  const lines = [...new Set(places.map(lineOf))];
  const named = lines.length > MOST_LINES_NAMED ? [...lines.slice(0, MOST_LINES_NAMED), 'others'] : lines;
  const text = `plumbline: ${purpose} (source ${lines.length === 1 ? 'line' : 'lines'} ${listOf(named)})`;
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, ' ');
}
