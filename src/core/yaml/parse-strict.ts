/** Reads standard YAML, with js-yaml. */
import {
  COLLECTION_STYLE,
  type Event,
  EVENT_ID,
  getScalarValue,
  parseEvents,
  SCALAR_STYLE,
  type ScalarEvent,
  YAMLException,
} from 'js-yaml';
import { LIMITS } from '../text/limits.ts';
import type { SourceFile } from '../text/span.ts';
import type { ScalarStyle } from './nodes.ts';
import { type ParserError, RepairedText } from './repairs.ts';
import { type ParsedYaml, tooDeep, TreeBuilder } from './tree-builder.ts';

const STYLES: Readonly<Record<number, ScalarStyle>> = {
  [SCALAR_STYLE.SINGLE_QUOTED]: 'single',
  [SCALAR_STYLE.DOUBLE_QUOTED]: 'double',
  [SCALAR_STYLE.LITERAL_BLOCK]: 'literal',
  [SCALAR_STYLE.FOLDED_BLOCK]: 'folded',
};

/** Each repair parses the file again, so their number shrinks as the file grows. */
const REPAIR_BUDGET_CHARACTERS = 20_000_000;

/** Turns an offset of the text that was parsed into one of the file. */
type ToFile = (offset: number) => number;

function repairedValue(text: string, event: ScalarEvent, toFile: ToFile): string {
  if (event.valueStart === -1) return '';
  let written = text.slice(toFile(event.valueStart), toFile(event.valueEnd));
  if (event.style === SCALAR_STYLE.DOUBLE_QUOTED)
    written = written.replace(/\\./g, (escape) => (escape === "\\'" ? "'" : escape));
  return getScalarValue(written, { ...event, valueStart: 0, valueEnd: written.length });
}

/** `moved` is given where the events come from another text than the file's own. */
function addEvents(builder: TreeBuilder, text: string, events: Event[], moved?: ToFile): void {
  const at = moved ?? ((offset: number): number => offset);
  // Each event is let go once it is used, which halves the memory that a large file needs.
  events.reverse();
  for (let event = events.pop(); event !== undefined; event = events.pop()) {
    if (event.type === EVENT_ID.DOCUMENT) continue;
    if (event.type === EVENT_ID.POP) {
      builder.close();
      continue;
    }
    const anchor = event.anchorStart === -1 ? undefined : text.slice(at(event.anchorStart), at(event.anchorEnd));
    if (event.type === EVENT_ID.SCALAR) {
      const style = STYLES[event.style] ?? 'plain';
      const quote = style === 'single' || style === 'double' ? 1 : 0;
      const tag = event.tagStart === -1 ? undefined : text.slice(at(event.tagStart), at(event.tagEnd));
      const value = moved === undefined ? getScalarValue(text, event) : repairedValue(text, event, moved);
      const start = event.valueStart === -1 ? -1 : at(event.valueStart - quote);
      builder.scalar(value, style, start, at(event.valueEnd + quote), anchor, tag);
    } else if (event.type === EVENT_ID.ALIAS) {
      builder.alias(anchor ?? '', at(event.anchorStart - 1), at(event.anchorEnd));
    } else {
      const kind = event.type === EVENT_ID.MAPPING ? 'map' : 'list';
      builder.open(kind, at(event.start), event.style === COLLECTION_STYLE.FLOW, anchor);
    }
  }
}

function eventsOf(text: string): Event[] | ParserError {
  try {
    return parseEvents(text, { maxDepth: LIMITS.nesting + 2 });
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    return { reason: error.reason, offset: Math.min(error.mark?.position ?? 0, text.length) };
  }
}

/** Adds the documents of `part`, which stands at `start` in the file. */
function addPart(builder: TreeBuilder, file: SourceFile, part: string, start: number): ParserError | undefined {
  const repaired = new RepairedText(part);
  const toFile: ToFile = (offset) => start + repaired.originalOffset(offset);
  let firstError: ParserError | undefined;
  for (let spent = 0; spent < REPAIR_BUDGET_CHARACTERS; spent += repaired.text.length) {
    const parsed = eventsOf(repaired.text);
    if (Array.isArray(parsed)) {
      addEvents(builder, file.text, parsed, firstError === undefined && start === 0 ? undefined : toFile);
      return undefined;
    }
    const offset = toFile(parsed.offset);
    if (parsed.reason.includes('maxDepth')) throw tooDeep({ file, start: offset, end: offset });
    firstError ??= { reason: parsed.reason, offset };
    if (!repaired.repair(parsed)) break;
  }
  return firstError;
}

/** Parses `structure`, a text with the file's offsets, and takes the values from the file itself. */
export function parseStrict(file: SourceFile, structure: string): ParsedYaml | ParserError {
  const builder = new TreeBuilder(file);
  // Like kubectl, this takes JSON objects one after another, as jq prints them.
  const parts = /^\s*\{/.test(structure) ? structure.split(/(?<=\}\r?\n)(?=\{)/) : [structure];
  let start = 0;
  for (const part of parts) {
    const error = addPart(builder, file, part, start);
    if (error !== undefined) return error;
    start += part.length;
  }
  return builder;
}
