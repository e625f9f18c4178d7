import {
  COLLECTION_STYLE,
  EVENT_ID,
  type Event,
  getScalarValue,
  parseEvents,
  SCALAR_STYLE,
  YAMLException,
} from 'js-yaml';
import { LIMITS } from './limits.ts';
import type { ScalarStyle } from './nodes.ts';
import type { SourceFile } from './span.ts';
import { type ParsedYaml, tooDeep, TreeBuilder } from './tree-builder.ts';

const STYLES: Readonly<Record<number, ScalarStyle>> = {
  [SCALAR_STYLE.SINGLE_QUOTED]: 'single',
  [SCALAR_STYLE.DOUBLE_QUOTED]: 'double',
  [SCALAR_STYLE.LITERAL_BLOCK]: 'literal',
  [SCALAR_STYLE.FOLDED_BLOCK]: 'folded',
};

/** Each repair parses the file again, so their number shrinks as the file grows. */
const REPAIR_BUDGET_CHARACTERS = 20_000_000;

export interface SyntaxFault {
  readonly reason: string;
  readonly offset: number;
}

/**
 * Kubernetes lets a quoted or bracketed value go on at any indent, which YAML forbids. Joining such a
 * line to the one before keeps every offset, and values are still decoded from the original text.
 */
function joinToPreviousLine(text: string, offset: number): string | undefined {
  const lineStart = text.lastIndexOf('\n', offset - 1) + 1;
  let contentEnd = lineStart;
  while (contentEnd > 0 && ' \t\r\n'.includes(text.charAt(contentEnd - 1))) contentEnd--;
  const previousLine = text.slice(text.lastIndexOf('\n', contentEnd - 1) + 1, contentEnd);
  if (contentEnd === 0 || /(?:^|\s)#[^"']*$/.test(previousLine)) return undefined;
  return text.slice(0, contentEnd) + ' '.repeat(lineStart - contentEnd) + text.slice(lineStart);
}

function buildTree(file: SourceFile, events: readonly Event[], repaired: boolean): ParsedYaml {
  const { text } = file;
  const builder = new TreeBuilder(file);
  for (const event of events) {
    if (event.type === EVENT_ID.DOCUMENT) continue;
    if (event.type === EVENT_ID.POP) {
      builder.close();
      continue;
    }
    const anchor = event.anchorStart === -1 ? undefined : text.slice(event.anchorStart, event.anchorEnd);
    if (event.type === EVENT_ID.SCALAR) {
      const style = STYLES[event.style] ?? 'plain';
      const quote = style === 'single' || style === 'double' ? 1 : 0;
      const tag = event.tagStart === -1 ? undefined : text.slice(event.tagStart, event.tagEnd);
      const joined = repaired && text.slice(event.valueStart, event.valueEnd).includes('\n');
      const value = getScalarValue(text, joined ? { ...event, fast: false } : event);
      builder.scalar(value, style, event.valueStart - quote, event.valueEnd + quote, anchor, tag);
    } else if (event.type === EVENT_ID.ALIAS) {
      builder.alias(anchor ?? '', event.anchorStart - 1, event.anchorEnd);
    } else {
      const kind = event.type === EVENT_ID.MAPPING ? 'map' : 'list';
      builder.open(kind, event.start, event.style === COLLECTION_STYLE.FLOW, anchor);
    }
  }
  return builder;
}

/** Parses `structure`, a text with the file's offsets, and takes the values from the file itself. */
export function parseFast(file: SourceFile, structure: string): ParsedYaml | SyntaxFault {
  let firstFault: SyntaxFault | undefined;
  let text: string | undefined = structure;
  for (let spent = 0; text !== undefined; spent += structure.length) {
    try {
      return buildTree(file, parseEvents(text, { maxDepth: LIMITS.nesting + 2 }), firstFault !== undefined);
    } catch (error) {
      if (!(error instanceof YAMLException)) throw error;
      const offset = Math.min(error.mark?.position ?? 0, structure.length);
      if (error.reason.includes('maxDepth')) throw tooDeep({ file, start: offset, end: offset });
      firstFault ??= { reason: error.reason, offset };
      const repairable: boolean = error.reason === 'deficient indentation' && spent < REPAIR_BUDGET_CHARACTERS;
      const joined: string | undefined = repairable ? joinToPreviousLine(text, offset) : undefined;
      text = joined === text ? undefined : joined;
    }
  }
  return firstFault ?? { reason: 'not YAML', offset: 0 };
}
