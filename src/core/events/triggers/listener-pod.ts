/** The little that an EventListener may say about its own pod. */
import { rejectConflicts, subjectOf } from '../../admission/constraints.ts';
import { isBlank, isUnknown, keyOf } from '../../admission/presence.ts';
import { reject, type Review } from '../../admission/review.ts';
import { quote, quotedList } from '../../text/wording.ts';
import { field, mapField, type MapNode, mapsField, scalarField, textField } from '../../yaml/nodes.ts';

const POD_FIELDS =
  'serviceAccountName containers tolerations nodeSelector affinity topologySpreadConstraints imagePullSecrets securityContext';
const CONTAINER_FIELDS = 'resources env securityContext';
const PROBES = 'livenessProbe readinessProbe startupProbe';

function allowOnly(review: Review, node: MapNode | undefined, noun: string, names: string): void {
  const allowed = names.split(' ');
  for (const { key, value } of node?.entries ?? []) {
    const isUnset = isBlank(value) || (value.kind === 'scalar' && value.value === false);
    if (isUnset || isUnknown(key) || allowed.some((name) => name.toLowerCase() === key.text.toLowerCase())) continue;
    reject(review, 'unknown-field', key, `its ${noun} may not set ${quote(key.text)}`, {
      help: `it may set ${quotedList(allowed)}`,
    });
  }
}

function checkPod(review: Review, holder: MapNode | undefined, containerFields: string): void {
  const pod = mapField(mapField(mapField(holder, 'spec'), 'template'), 'spec');
  const [container, second] = mapsField(pod, 'containers');
  allowOnly(review, pod, 'pod', POD_FIELDS);
  if (second !== undefined) reject(review, 'conflict', keyOf(second, 'name'), 'its pod has only one container');
  allowOnly(review, container, 'container', containerFields);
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
  // v1alpha1 allows other fields, which are not modelled.
  if (review.resource.version !== 'v1beta1') return;
  checkPod(review, deployment, `${CONTAINER_FIELDS} ${PROBES}`);
  checkPod(review, mapField(resources, 'customResource'), CONTAINER_FIELDS);
}
