/** Finds the fields that a local run does not support, so that the user is warned of each. */
import type { Span } from '../../core/text/span.ts';
import { entryOf, field, mapsField, type ScalarNode, textField, type YamlNode } from '../../core/yaml/nodes.ts';
import { podTemplatesOf } from './plan-task-runs.ts';
import { containerNodes, type Permissions, type UnmockedTask, volumeNodes } from './preflight.ts';

export interface UnsupportedField {
  /** The field, as the file spells it. */
  readonly what: string;
  /** What happens instead. */
  readonly effect: string;
  readonly places: readonly Span[];
}

const setOf = (text: string): ReadonlySet<string> => new Set(text.split(' '));

// The fields that are supported, or that have no effect on a cluster either. Every other field is reported, including
// any that Tekton adds later.
const CONTAINER = setOf(
  'name displayName description image imagePullPolicy script command args env envFrom workingDir volumeMounts workspaces securityContext ' +
    'ref params results when onError timeout stdoutConfig stderrConfig',
);
const SIDECAR = new Set([...CONTAINER, 'readinessProbe', 'startupProbe', 'ports']);
const SECURITY = setOf('runAsUser runAsGroup privileged readOnlyRootFilesystem allowPrivilegeEscalation capabilities');
const MOUNT = setOf('name mountPath subPath readOnly');
const POD_TEMPLATE = setOf('env volumes securityContext');
const VOLUME = setOf(
  'name subPath emptyDir persistentVolumeClaim volumeClaimTemplate configMap secret projected downwardAPI hostPath',
);
const PROJECTION = setOf('configMap secret downwardAPI');
const RUN = setOf(
  'pipelineRef pipelineSpec taskRef taskSpec params workspaces results retries timeout timeouts taskRunSpecs taskRunTemplate ' +
    'podTemplate taskPodTemplate pipelineTaskName metadata statusMessage',
);
const POD_FIELDS = /^(?:metadata\.(?:name|namespace|uid|labels|annotations)|status\.podIP$)/;

const IGNORED = 'it is ignored';
const EMPTY = 'it is empty';
const NO_ACCOUNT = 'its credentials are not given to the steps';
const EFFECTS = new Map([
  ['serviceAccountName', NO_ACCOUNT],
  ['taskServiceAccountName', NO_ACCOUNT],
  ['computeResources', 'nothing is reserved or limited'],
  ['resources', 'nothing is reserved or limited'],
]);

type FieldUse = readonly [key: ScalarNode, what: string, effect: string];

function isBlank(node: YamlNode): boolean {
  return node.kind === 'scalar' ? node.text === '' : (node.kind === 'map' ? node.entries : node.items).length === 0;
}

function* unsupportedKeys(
  node: YamlNode | undefined,
  known: ReadonlySet<string>,
  prefix = '',
  effect = IGNORED,
): Generator<FieldUse> {
  for (const { key, value } of node?.kind === 'map' ? node.entries : []) {
    const isDefaultAccount =
      key.text.endsWith('erviceAccountName') && value.kind === 'scalar' && value.text === 'default';
    if (!known.has(key.text) && !isBlank(value) && !isDefaultAccount)
      yield [key, prefix + key.text, EFFECTS.get(key.text) ?? effect];
  }
}

function* keyIn(node: YamlNode | undefined, key: string, what: string, effect: string): Generator<FieldUse> {
  const entry = entryOf(node, key);
  if (entry !== undefined && !isBlank(entry.value) && !(entry.value.kind === 'scalar' && entry.value.value === false))
    yield [entry.key, what, effect];
}

/** `source` is a `valueFrom`, or an item of a `downwardAPI`. */
function* clusterOnlyFields(source: YamlNode | undefined): Generator<FieldUse> {
  yield* keyIn(source, 'resourceFieldRef', 'resourceFieldRef', EMPTY);
  const path = textField(field(source, 'fieldRef'), 'fieldPath');
  if (path !== undefined && !POD_FIELDS.test(path)) yield* keyIn(source, 'fieldRef', `fieldRef ${path}`, EMPTY);
}

function* inContainer(node: YamlNode, usesContainers: boolean, { allowPrivileged }: Permissions): Generator<FieldUse> {
  const security = field(node, 'securityContext');
  if (usesContainers) yield* unsupportedKeys(security, SECURITY, 'securityContext.');
  else yield* keyIn(node, 'securityContext', 'securityContext', 'local processes run as you');
  if (usesContainers && allowPrivileged !== true)
    yield* keyIn(
      field(security, 'capabilities'),
      'add',
      'capabilities.add',
      'it is ignored without --allow-privileged',
    );
  for (const variable of mapsField(node, 'env')) yield* clusterOnlyFields(field(variable, 'valueFrom'));
  for (const mount of mapsField(node, 'volumeMounts')) yield* unsupportedKeys(mount, MOUNT, 'volumeMounts.');
  for (const probe of ['readinessProbe', 'startupProbe'].map((key) => field(node, key))) {
    for (const kind of ['httpGet', 'grpc'])
      yield* keyIn(probe, kind, `a probe's ${kind}`, 'it passes as soon as its port is open');
  }
}

function* inVolume(node: YamlNode): Generator<FieldUse> {
  yield* unsupportedKeys(node, VOLUME, 'the volume source ', 'it is an empty folder');
  for (const source of [node, ...mapsField(field(node, 'projected'), 'sources')]) {
    if (source !== node) yield* unsupportedKeys(source, PROJECTION, 'the projected source ', 'its files are left out');
    for (const item of mapsField(field(source, 'downwardAPI'), 'items')) yield* clusterOnlyFields(item);
  }
}

function* inTask(unmocked: UnmockedTask, usesContainers: boolean, permissions: Permissions): Generator<FieldUse> {
  const { plan, task, definition } = unmocked;
  const sidecars = new Set<YamlNode>(definition.sidecars.map(({ node }) => node));
  const templates = podTemplatesOf(plan, task);
  const run = plan.runResource?.spec;
  for (const node of [
    run?.node,
    field(run?.node, 'taskRunTemplate'),
    run?.taskRunSpecs.find(({ name }) => name === task.name)?.node,
  ])
    yield* unsupportedKeys(node, RUN);
  for (const node of templates) yield* unsupportedKeys(node, POD_TEMPLATE, 'podTemplate.');
  for (const node of containerNodes(unmocked)) yield* unsupportedKeys(node, sidecars.has(node) ? SIDECAR : CONTAINER);
  for (const node of [...containerNodes(unmocked), ...templates]) yield* inContainer(node, usesContainers, permissions);
  for (const node of volumeNodes(unmocked)) yield* inVolume(node);
  if (usesContainers) return;
  const mounts = containerNodes(unmocked).flatMap((node) => mapsField(node, 'volumeMounts'));
  for (const node of [...mounts, ...definition.workspaces.map((workspace) => workspace.node)])
    yield* keyIn(node, 'readOnly', 'readOnly', 'local processes can write there');
}

/** One entry for each field, with every place that has it. */
export function unsupportedFields(
  tasks: readonly UnmockedTask[],
  usesContainers: boolean,
  permissions: Permissions,
): UnsupportedField[] {
  const byField = new Map<string, { effect: string; places: Set<Span> }>();
  for (const unmocked of tasks) {
    for (const [key, what, effect] of inTask(unmocked, usesContainers, permissions)) {
      const entry = byField.get(what) ?? { effect, places: new Set() };
      byField.set(what, entry);
      entry.places.add(key);
    }
  }
  return [...byField].map(([what, { effect, places }]) => ({ what, effect, places: [...places] }));
}
