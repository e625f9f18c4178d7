/** Finds what a run asks for and this machine will not do, so that nothing is dropped in silence. */
import type { Span } from '../../core/text/span.ts';
import { entryOf, field, mapsField, type ScalarNode, textField, type YamlNode } from '../../core/yaml/nodes.ts';
import { podTemplatesOf } from './plan-task-runs.ts';
import { containerNodes, type Permissions, type RealTask, volumeNodes } from './preflight.ts';

export interface Omission {
  /** The field, as the file spells it. */
  readonly what: string;
  /** What happens instead. */
  readonly effect: string;
  readonly places: readonly Span[];
}

/** The fields that are acted on, or that mean nothing on a cluster either. Any other, present or future, is named. */
const words = (text: string): ReadonlySet<string> => new Set(text.split(' '));
const CONTAINER = words(
  'name displayName description image imagePullPolicy script command args env envFrom workingDir volumeMounts workspaces securityContext ' +
    'ref params results when onError timeout stdoutConfig stderrConfig',
);
const SIDECAR = new Set([...CONTAINER, 'readinessProbe', 'startupProbe', 'ports']);
const SECURITY = words('runAsUser runAsGroup privileged readOnlyRootFilesystem allowPrivilegeEscalation capabilities');
const MOUNT = words('name mountPath subPath readOnly');
const POD_TEMPLATE = words('env volumes securityContext');
const VOLUME = words(
  'name subPath emptyDir persistentVolumeClaim volumeClaimTemplate configMap secret projected downwardAPI hostPath',
);
const PROJECTION = words('configMap secret downwardAPI');
const RUN = words(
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

type Found = readonly [key: ScalarNode, what: string, effect: string];

function isBlank(node: YamlNode): boolean {
  return node.kind === 'scalar' ? node.text === '' : (node.kind === 'map' ? node.entries : node.items).length === 0;
}

function* keysBeyond(
  node: YamlNode | undefined,
  known: ReadonlySet<string>,
  prefix = '',
  effect = IGNORED,
): Generator<Found> {
  for (const { key, value } of node?.kind === 'map' ? node.entries : []) {
    const isDefaultAccount =
      key.text.endsWith('erviceAccountName') && value.kind === 'scalar' && value.text === 'default';
    if (!known.has(key.text) && !isBlank(value) && !isDefaultAccount)
      yield [key, prefix + key.text, EFFECTS.get(key.text) ?? effect];
  }
}

function* keyIn(node: YamlNode | undefined, key: string, what: string, effect: string): Generator<Found> {
  const entry = entryOf(node, key);
  if (entry !== undefined && !isBlank(entry.value) && !(entry.value.kind === 'scalar' && entry.value.value === false))
    yield [entry.key, what, effect];
}

/** `holder` is a `valueFrom`, or an item of a `downwardAPI`. */
function* unknowableFields(holder: YamlNode | undefined): Generator<Found> {
  yield* keyIn(holder, 'resourceFieldRef', 'resourceFieldRef', EMPTY);
  const path = textField(field(holder, 'fieldRef'), 'fieldPath');
  if (path !== undefined && !POD_FIELDS.test(path)) yield* keyIn(holder, 'fieldRef', `fieldRef ${path}`, EMPTY);
}

function* inContainer(node: YamlNode, isolates: boolean, { allowPrivileged }: Permissions): Generator<Found> {
  const security = field(node, 'securityContext');
  if (isolates) yield* keysBeyond(security, SECURITY, 'securityContext.');
  else yield* keyIn(node, 'securityContext', 'securityContext', 'local processes run as you');
  if (isolates && allowPrivileged !== true)
    yield* keyIn(
      field(security, 'capabilities'),
      'add',
      'capabilities.add',
      'it is ignored without --allow-privileged',
    );
  for (const variable of mapsField(node, 'env')) yield* unknowableFields(field(variable, 'valueFrom'));
  for (const mount of mapsField(node, 'volumeMounts')) yield* keysBeyond(mount, MOUNT, 'volumeMounts.');
  for (const probe of ['readinessProbe', 'startupProbe'].map((key) => field(node, key))) {
    for (const kind of ['httpGet', 'grpc'])
      yield* keyIn(probe, kind, `a probe's ${kind}`, 'it passes as soon as its port is open');
  }
}

function* inVolume(node: YamlNode): Generator<Found> {
  yield* keysBeyond(node, VOLUME, 'the volume source ', 'it is an empty folder');
  for (const source of [node, ...mapsField(field(node, 'projected'), 'sources')]) {
    if (source !== node) yield* keysBeyond(source, PROJECTION, 'the projected source ', 'its files are left out');
    for (const item of mapsField(field(source, 'downwardAPI'), 'items')) yield* unknowableFields(item);
  }
}

function* inTask(real: RealTask, isolates: boolean, permissions: Permissions): Generator<Found> {
  const { plan, task, definition } = real;
  const sidecars = new Set<YamlNode>(definition.sidecars.map(({ node }) => node));
  const templates = podTemplatesOf(plan, task);
  const run = plan.runResource?.spec;
  for (const node of [
    run?.node,
    field(run?.node, 'taskRunTemplate'),
    run?.taskRunSpecs.find(({ name }) => name === task.name)?.node,
  ])
    yield* keysBeyond(node, RUN);
  for (const node of templates) yield* keysBeyond(node, POD_TEMPLATE, 'podTemplate.');
  for (const node of containerNodes(real)) yield* keysBeyond(node, sidecars.has(node) ? SIDECAR : CONTAINER);
  for (const node of [...containerNodes(real), ...templates]) yield* inContainer(node, isolates, permissions);
  for (const node of volumeNodes(real)) yield* inVolume(node);
  if (isolates) return;
  const mounts = containerNodes(real).flatMap((node) => mapsField(node, 'volumeMounts'));
  for (const node of [...mounts, ...definition.workspaces.map((workspace) => workspace.node)])
    yield* keyIn(node, 'readOnly', 'readOnly', 'local processes can write there');
}

/** One entry for each field, with every place that has it. */
export function omissions(tasks: readonly RealTask[], isolates: boolean, permissions: Permissions): Omission[] {
  const byField = new Map<string, { effect: string; places: Set<Span> }>();
  for (const real of tasks) {
    for (const [key, what, effect] of inTask(real, isolates, permissions)) {
      const entry = byField.get(what) ?? { effect, places: new Set() };
      byField.set(what, entry);
      entry.places.add(key);
    }
  }
  return [...byField].map(([what, { effect, places }]) => ({ what, effect, places: [...places] }));
}
