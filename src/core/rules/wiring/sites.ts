/** Each text that holds a `$(…)`, with the field that it stands in. */
import { type PlacedTemplate, templateOf } from '../../tekton/template.ts';
import { memoize } from '../../text/memoize.ts';
import type { MapNode, YamlNode } from '../../yaml/nodes.ts';

export interface Site {
  readonly template: PlacedTemplate;
  /** The keys that lead to it, as in `steps.env.value`. The keys of an object value are left out. */
  readonly field: string;
  /** What a reference that is the whole text may stand for, besides a string. */
  readonly takes: 'anything' | 'array' | 'nothing';
  /** The entry of the outermost list that holds it: a step, a param, a guard. */
  readonly entry: YamlNode | undefined;
}

/** Prose, and specs that have sites of their own. */
const PASSED_OVER = new Set(['description', 'metadata', 'taskSpec', 'pipelineSpec']);
const PARAM_VALUE = /(?:^|\.)params\.(?:value|default)$/;
const SPREADS = /(?:^|\.)(?:command|args|when\.values|when\.input|params\.value)$/;

/** For a pipeline task, a Task's spec or a StepAction's. */
export const sitesIn = memoize((root: MapNode): readonly Site[] => {
  const sites: Site[] = [];
  const visit = (node: YamlNode, field: string, holder: YamlNode['kind'], entry: YamlNode | undefined): void => {
    if (node.kind === 'list') {
      node.items.forEach((item) => visit(item, field, 'list', entry ?? item));
    } else if (node.kind === 'map' && PARAM_VALUE.test(field)) {
      for (const { value } of node.entries) visit(value, field, 'scalar', entry);
    } else if (node.kind === 'map') {
      node.entries.forEach(({ key, value }) => {
        if (PASSED_OVER.has(key.text) || (value.kind === 'scalar' && !value.text.includes('$'))) return;
        visit(value, field === '' ? key.text : `${field}.${key.text}`, 'map', entry);
      });
    } else if (node.text.includes('$')) {
      const isWholeValue = holder === 'map' && field.endsWith('params.value');
      const takes = isWholeValue ? 'anything' : holder !== 'scalar' && SPREADS.test(field) ? 'array' : 'nothing';
      sites.push({ template: templateOf(node), field, takes, entry });
    }
  };
  visit(root, '', 'map', undefined);
  return sites;
});

const CONTAINER_FIELD = String.raw`name|image|imagePullPolicy|script|workingDir|command|args|env\.value|env\.valueFrom\.(?:secret|configMap)KeyRef\.\w+|envFrom\..*|volumeMounts\.(?:name|mountPath|subPath)`;

/** The fields of a step, sidecar, step template or StepAction in which Tekton replaces variables. */
export const IN_CONTAINER = new RegExp(String.raw`^(?:(?:steps|sidecars|stepTemplate)\.)?(?:${CONTAINER_FIELD})$`);

/** The other fields of a Task in which it does. */
export const ELSEWHERE_IN_TASK =
  /^(?:steps\.(?:onError|std(?:out|err)Config\.path|when\.\w+|params\.value|ref\..*)|volumes\.(?:name|(?:configMap|secret|persistentVolumeClaim|projected|csi)\..*)|workspaces\.mountPath|params\.default)$/;

/** The fields of a pipeline task that become the params of its Task. */
export const PASSED_TO_TASK = /^(?:matrix\.(?:include\.)?)?params\.value$/;

/** The other fields of a pipeline task in which Tekton replaces variables. */
export const ELSEWHERE_IN_PIPELINE_TASK =
  /^(?:when\.(?:input|values|cel)|workspaces\.subPath|displayName|onError|taskRef\.(?:name|params\.value))$/;

/** The fields of an embedded Task in which mentioning a workspace binds it. */
export const BINDS_WORKSPACE =
  /^(?:steps|sidecars|stepTemplate)\.(?:script|command|args|workingDir|env\.value|params\.value)$/;
