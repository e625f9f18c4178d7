/** A `*.plumbline.yaml` file: scenario tests and invariants. */
import * as v from 'valibot';
import { RUN_REASONS, SKIP_REASONS, TASK_STATES } from '../engine/outcome.ts';
import { SWITCHES } from '../tekton/semantics.ts';
import type { SourceFile } from '../text/span.ts';
import { closedObject, formatVersion, type Locate, mapOf, readData, text } from './read-data.ts';
import { scenarioEntries, value } from './scenario-file.ts';

export const TEST_FILE_NAME = /\.plumbline\.ya?ml$/;

const status = v.picklist(['Succeeded', 'Failed']);
const state = v.picklist(TASK_STATES);

const expectedTask = closedObject({
  state: v.optional(state),
  skipReason: v.optional(v.picklist([...new Set(Object.values(SKIP_REASONS))])),
  runs: v.optional(v.array(closedObject({ params: v.optional(mapOf(value)) }))),
});

/** YAML's scalars are read as they are typed, and an editor's schema sees a boolean. */
const truth = v.union([v.boolean(), v.picklist(['true', 'false'])], 'true or false');

const outcomeEntries = {
  status: v.optional(status),
  reason: v.optional(v.picklist(RUN_REASONS)),
  tasks: v.optional(mapOf(v.union([state, expectedTask], 'a state, or a map with state, skipReason or runs'))),
  results: v.optional(mapOf(v.nullable(value))),
};
const outcome = closedObject(outcomeEntries);

const expectation = closedObject({
  ...outcomeEntries,
  starts: v.optional(v.array(text)),
  runs: v.optional(v.array(closedObject({ name: text, matched: v.optional(truth), outcome: v.optional(outcome) }))),
});

/** All of a map's entries must hold. Its keys are checked against the pipeline, so here any will do. */
export interface Statement {
  readonly [subject: string]: string | readonly string[] | readonly Statement[] | Statement;
}

const statement: v.GenericSchema<unknown, Statement> = mapOf(
  v.union(
    [text, v.array(text), v.array(v.lazy(() => statement)), v.lazy(() => statement)],
    'a word, a list of words, or further conditions',
  ),
);

const invariant = closedObject({
  name: text,
  pipeline: v.optional(text),
  if: v.optional(statement),
  // oxlint-disable-next-line unicorn/no-thenable -- a key of the file format; its value is never a function
  then: v.optional(statement),
  always: v.optional(statement),
  never: v.optional(statement),
});

const scenarioTest = closedObject({ name: text, ...scenarioEntries, expect: expectation });

export const testFileSchema = closedObject({
  $schema: v.optional(v.string()),
  version: formatVersion,
  files: v.optional(v.array(text)),
  pipeline: v.optional(text),
  tekton: v.optional(text),
  semantics: v.optional(v.array(v.picklist(SWITCHES))),
  params: scenarioEntries.params,
  tests: v.optional(v.array(scenarioTest)),
  invariants: v.optional(v.array(invariant)),
});

export type Expectation = v.InferOutput<typeof outcome>;
export type ScenarioTest = v.InferOutput<typeof scenarioTest>;
export type Invariant = v.InferOutput<typeof invariant>;

export interface TestFile {
  readonly file: SourceFile;
  readonly data: v.InferOutput<typeof testFileSchema>;
  readonly locate: Locate;
}

export function readTestFile(file: SourceFile): TestFile {
  return { file, ...readData(testFileSchema, file) };
}
