import * as v from 'valibot';
import type { Scenario, TaskScenario } from '../engine/scenario.ts';
import { EVENT_TYPES, type GivenEvent } from '../events/event.ts';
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

const event = closedObject({
  type: v.optional(v.picklist(EVENT_TYPES)),
  branch: v.optional(text),
  sourceBranch: v.optional(text),
  changed: v.optional(v.array(text)),
  labels: v.optional(v.array(text)),
  comment: v.optional(text),
  title: v.optional(text),
  payload: v.optional(text),
  headers: v.optional(mapOf(text)),
});

/** A scenario as a file has it. With an event, the rest holds for each run that starts. */
export interface WrittenScenario extends Scenario {
  readonly event?: GivenEvent;
}

export const scenarioEntries = {
  event: v.optional(event),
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

export function readScenario(file: SourceFile): { data: WrittenScenario; locate: Locate } {
  return readData(scenarioSchema, file);
}
