import * as v from 'valibot';
import type { Scenario, TaskScenario } from '../engine/scenario.ts';
import type { SourceFile } from '../text/span.ts';
import { closedObject, formatVersion, type Locate, mapOf, readData, text } from './read-data.ts';

export const value = v.union([text, v.array(text), mapOf(text)], 'a string, a list of strings or a map of strings');

const runEntries = {
  status: v.optional(v.picklist(['Succeeded', 'Failed'])),
  reason: v.optional(text),
  results: v.optional(mapOf(v.nullable(value))),
};

const finishOrder = v.optional(v.array(text));

const task: v.GenericSchema<unknown, TaskScenario> = closedObject({
  ...runEntries,
  runs: v.optional(v.array(closedObject(runEntries))),
  tasks: v.optional(mapOf(v.lazy(() => task))),
  finishOrder,
});

export const scenarioEntries = {
  pipeline: v.optional(text),
  params: v.optional(mapOf(value)),
  workspaces: v.optional(v.array(text)),
  namespace: v.optional(text),
  runName: v.optional(text),
  tasks: v.optional(mapOf(task)),
  finishOrder,
};

export const scenarioSchema = closedObject({
  $schema: v.optional(v.string()),
  version: formatVersion,
  ...scenarioEntries,
});

export function readScenario(file: SourceFile): { data: Scenario; locate: Locate } {
  return readData(scenarioSchema, file);
}
