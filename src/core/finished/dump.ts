/** Reads the runs out of what `kubectl`, `tkn`, Tekton Results or must-gather wrote. */
import { isObject, type JsonObject, listAt, parseJson, textAt, valueAt } from '../events/json.ts';
import { InputError } from '../text/input-error.ts';
import { type SourceFile, startOf, describePlace, type Span } from '../text/span.ts';
import { type Json, toJson } from '../yaml/nodes.ts';
import { parseCommonData } from '../yaml/parse-data.ts';
import { parseYaml } from '../yaml/parse-yaml.ts';

export interface DumpedRun {
  readonly kind: 'PipelineRun' | 'TaskRun' | 'CustomRun';
  readonly data: JsonObject;
  readonly file: SourceFile;
}

export interface Dump {
  readonly runs: readonly DumpedRun[];
  /** The file also holds Tekton resources that never ran, which may be the sources of a run. */
  readonly hasSources: boolean;
}

const CUT_OFF = 'if the dump was cut off, fetch it again';

/** An error with a `place` would show that line, and a line of a dump can hold any secret. */
export function dumpError(message: string, place: Span, help: string | undefined): InputError {
  return new InputError(`${place.start === 0 ? place.file.path : describePlace(place)}: ${message}`, { help });
}

/** Whether a file may hold a run that a cluster has seen. Other files need not be parsed twice. */
export function mayBeDump({ text }: SourceFile): boolean {
  return (
    /(?:Pipeline|Task|Custom)Run/.test(text) &&
    /\b(?:status|uid|childReferences|records|create_?[Tt]ime)"? *:/.test(text)
  );
}

function documentsOf(file: SourceFile): Json[] {
  // A dump of hundreds of TaskRuns is large, and no place in it is ever shown.
  const whole = /^\s*[{[]/.test(file.text) ? parseJson(file.text) : undefined;
  const quick = whole === undefined ? parseCommonData(file) : [whole];
  if (quick !== undefined) return quick;
  const { documents, problems } = parseYaml(file);
  const problem = problems.find(({ kind }) => kind !== 'duplicate-key');
  if (problem !== undefined) {
    const help = problem.kind === 'syntax' ? CUT_OFF : problem.help;
    throw dumpError(`this dump cannot be read: ${problem.message}`, problem.place, help);
  }
  if (
    problems[0] !== undefined &&
    documents.length === 1 &&
    /^(?:kind|apiVersion|items)\b/.test(file.text.slice(problems[0].place.start))
  )
    throw dumpError(
      'this dump runs two documents into one',
      problems[0].place,
      'put a line with "---" between them, or give them as two files',
    );
  return documents.map(toJson);
}

/** A record of Tekton Results holds its object in base64. */
function objectOfRecord(record: JsonObject, file: SourceFile): Json | undefined {
  const [, apiVersion, kind] = /^(tekton\.dev\/\w+)\.(\w+)$/.exec(textAt(record, 'data.type') ?? '') ?? [];
  if (apiVersion === undefined || kind === undefined) return undefined;
  let value = valueAt(record, 'data.value');
  if (typeof value === 'string') {
    try {
      value = parseJson(new TextDecoder().decode(Uint8Array.from(atob(value), (byte) => byte.charCodeAt(0))));
    } catch {
      value = undefined;
    }
  }
  if (isObject(value)) return { ...value, apiVersion, kind };
  throw dumpError(`the record of a ${kind} does not hold its JSON in base64`, startOf(file), CUT_OFF);
}

function objectsIn(document: Json | undefined, file: SourceFile, depth = 0): JsonObject[] {
  const within = (items: readonly Json[]): JsonObject[] =>
    depth > 3 ? [] : items.flatMap((item) => objectsIn(item, file, depth + 1));
  if (Array.isArray(document)) return within(document);
  if (!isObject(document)) return [];
  if (Array.isArray(document.records)) return within(document.records);
  if (textAt(document, 'data.type') !== undefined) return within([objectOfRecord(document, file) ?? null]);
  if (!Array.isArray(document.items)) return [document];
  // kubectl sorts a List's keys, so its `kind` comes after all the items.
  if (document.kind === undefined && document.apiVersion === 'v1') {
    const place = { file, start: file.text.trimEnd().length, end: file.text.trimEnd().length };
    throw dumpError('this List is cut off: it ends before its "kind"', place, 'fetch it again');
  }
  // The API itself leaves the kind out of each item.
  const kind = /^(\w+)List$/.exec(textAt(document, 'kind') ?? '')?.[1];
  const head = kind === undefined ? undefined : { kind, apiVersion: document.apiVersion ?? null };
  return within(listAt(document, 'items').map((item) => (head && isObject(item) ? { ...head, ...item } : item)));
}

export function readDump(file: SourceFile): Dump {
  const runs: DumpedRun[] = [];
  let hasSources = false;
  for (const data of documentsOf(file).flatMap((document) => objectsIn(document, file))) {
    if (textAt(data, 'apiVersion')?.startsWith('tekton.dev/') !== true) continue;
    const { kind } = data;
    const wasOnCluster = listAt(data, 'status.conditions').length > 0 || valueAt(data, 'metadata.uid') !== undefined;
    if (wasOnCluster && (kind === 'PipelineRun' || kind === 'TaskRun' || kind === 'CustomRun'))
      runs.push({ kind, data, file });
    else hasSources = true;
  }
  return { runs, hasSources };
}
