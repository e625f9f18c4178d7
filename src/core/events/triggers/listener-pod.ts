/** The little that an EventListener may say about its own pod. */
import { rejectConflicts, subjectOf } from '../../admission/constraints.ts';
import { isBlank, isUnknown, keyOf } from '../../admission/presence.ts';
import { reject, type Review } from '../../admission/review.ts';
import { quote, quotedList } from '../../text/wording.ts';
import { field, mapField, type MapNode, mapsField, scalarField, textField } from '../../yaml/nodes.ts';

const OLD_POD_FIELDS = 'serviceAccountName containers tolerations nodeSelector';
const FIELDS = {
  v1alpha1: { pod: OLD_POD_FIELDS, container: 'resources env' },
  v1beta1: {
    pod: `${OLD_POD_FIELDS} affinity topologySpreadConstraints imagePullSecrets securityContext`,
    container: 'resources env securityContext',
  },
};
const PROBES = 'livenessProbe readinessProbe startupProbe';

function allowOnly(review: Review, node: MapNode | undefined, noun: string, names: string): void {
  const allowed = names.split(' ');
  for (const { key, value } of node?.entries ?? []) {
    // Go tells an empty map from none, for the fields that it holds by pointer.
    const isEmptyPointer = value.kind === 'map' && /^(?:affinity|securityContext)$/.test(key.text);
    const isUnset = (isBlank(value) && !isEmptyPointer) || (value.kind === 'scalar' && value.value === false);
    if (isUnset || isUnknown(key) || allowed.some((name) => name.toLowerCase() === key.text.toLowerCase())) continue;
    reject(review, 'unknown-field', key, `its ${noun} may not set ${quote(key.text)}`, {
      help: `it may set ${quotedList(allowed)}`,
    });
  }
}

function checkPod(review: Review, holder: MapNode | undefined, hasProbes: boolean): void {
  const fields = FIELDS[review.resource.version === 'v1alpha1' ? 'v1alpha1' : 'v1beta1'];
  const pod = mapField(mapField(mapField(holder, 'spec'), 'template'), 'spec');
  const [container, second] = mapsField(pod, 'containers');
  allowOnly(review, pod, 'pod', fields.pod);
  if (second !== undefined) reject(review, 'conflict', keyOf(second, 'name'), 'its pod has only one container');
  allowOnly(review, container, 'container', hasProbes ? `${fields.container} ${PROBES}` : fields.container);
  const variables = mapsField(container, 'env');
  for (const variable of variables) {
    allowOnly(review, variable, 'variable', 'name valueFrom');
    allowOnly(review, mapField(variable, 'valueFrom'), 'variable', 'secretKeyRef');
  }
  const [only, other] = variables.filter((variable) => /^TLS_(?:CERT|KEY)$/.test(textField(variable, 'name') ?? ''));
  if (only !== undefined && other === undefined)
    reject(review, 'missing-field', keyOf(only, 'name'), 'TLS_CERT and TLS_KEY go together');
}

export function checkListenerPod(review: Review, resources: MapNode | undefined): void {
  if (
    resources === undefined ||
    rejectConflicts(review, subjectOf('"resources"', resources), 'kubernetesResource', ['customResource'])
  )
    return;
  const deployment = mapField(resources, 'kubernetesResource');
  const [replicas, balancer] = [
    scalarField(deployment, 'replicas'),
    scalarField(deployment, 'serviceLoadBalancerClass'),
  ];
  if (typeof replicas?.value === 'number' && replicas.value < 0)
    reject(review, 'invalid-value', replicas, '"replicas" cannot be negative');
  if (
    balancer !== undefined &&
    !isUnknown(field(deployment, 'serviceType')) &&
    textField(deployment, 'serviceType') !== 'LoadBalancer'
  )
    reject(review, 'conflict', balancer, '"serviceLoadBalancerClass" needs the "serviceType" LoadBalancer');
  checkPod(review, deployment, true);
  checkPod(review, mapField(resources, 'customResource'), false);
}
