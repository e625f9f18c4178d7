import * as v from 'valibot';
import type { SourceFile } from '../text/span.ts';
import { closedObject, formatVersion, readData, text } from './read-data.ts';

/** Known findings of one kind. Lines and messages are left out, since edits and releases change them. */
export interface BaselineEntry {
  readonly rule: string;
  /** Relative to the baseline file. */
  readonly file: string;
  readonly pipeline?: string;
  readonly task?: string;
  /** The start of the text that the finding points at. */
  readonly text: string;
  readonly count: number;
}

const count = v.pipe(text, v.regex(/^\d+$/, 'a whole number'), v.transform(Number));
const entry = closedObject({ rule: text, file: text, pipeline: v.optional(text), task: v.optional(text), text, count });
const baselineSchema = closedObject({ version: formatVersion, findings: v.array(entry) });

export function readBaseline(file: SourceFile): BaselineEntry[] {
  return readData(baselineSchema, file).data.findings;
}

/** One entry a line, so that changes to it are easy to review. */
export function baselineText(entries: readonly BaselineEntry[]): string {
  const lines = entries.map((each) => `\n    ${JSON.stringify(each)}`).sort();
  return `{\n  "version": 1,\n  "findings": [${lines.join(',')}\n  ]\n}\n`;
}
