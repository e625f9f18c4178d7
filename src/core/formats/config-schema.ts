import * as v from 'valibot';
import { RECEIVER_NAMES } from '../tekton/receiver.ts';
import { SWITCHES } from '../tekton/semantics.ts';
import { closedObject, formatVersion, mapOf, text } from './read-data.ts';

function described<Schema extends v.GenericSchema>(
  schema: Schema,
  description: string,
): v.OptionalSchema<v.GenericSchema<v.InferInput<Schema>, v.InferOutput<Schema>>, undefined> {
  return v.optional(v.pipe(schema, v.description(description)));
}

export const configSchema = closedObject({
  $schema: v.optional(v.string()),
  version: formatVersion,
  preset: described(v.picklist(['when-guidelines']), 'Makes the when/ rules errors.'),
  rules: described(
    mapOf(v.picklist(['off', 'info', 'warning', 'error'])),
    'Levels by rule id, or by group as in "style/*".',
  ),
  ignore: described(v.array(text), 'Paths that are not read, in .gitignore syntax.'),
  tekton: described(text, "The cluster's release of Tekton Pipelines, such as 1.3, 1.3.2 or openshift-1.20."),
  featureFlags: described(
    v.union([v.string(), mapOf(text)], 'a path or a map of flags'),
    "The path of the cluster's feature-flags ConfigMap, or its data.",
  ),
  semantics: described(v.array(v.picklist(SWITCHES)), 'Semantics switches that are on.'),
  taskPaths: described(v.array(text), 'Files and folders that are searched for definitions, but not checked.'),
  taskLocations: described(
    v.array(closedObject({ match: mapOf(text), path: text })),
    'Local files that stand for references.',
  ),
  catalogs: described(v.array(text), 'Local copies of the catalogs that bundle and hub references come from.'),
  charts: described(
    v.array(closedObject({ path: text, values: v.array(text) })),
    'The values files for --render. A chart that is listed twice is rendered twice.',
  ),
  receivers: described(
    v.array(closedObject({ name: v.picklist(RECEIVER_NAMES), paths: v.array(text) })),
    'Which program reads which files, in .gitignore syntax, where the guess is wrong. The last match wins.',
  ),
  callerParams: described(v.array(text), 'Params that whoever starts a run adds to it.'),
  baseline: described(text, 'The path of a file of findings that check does not report.'),
  helperImage: described(text, 'The image of the steps that compile adds.'),
});
