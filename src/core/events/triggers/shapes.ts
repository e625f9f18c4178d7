/** The fields of Triggers' resources. */
import { labelSelector, objectMeta } from '../../admission/kubernetes-shapes.ts';
import { each, list, STRINGS, struct, type Struct } from '../../admission/shape.ts';

export const TRIGGERS_KINDS = [
  'EventListener',
  'Trigger',
  'TriggerBinding',
  'ClusterTriggerBinding',
  'TriggerTemplate',
] as const;
export type TriggersKind = (typeof TRIGGERS_KINDS)[number];

/** In v1alpha1, an interceptor's params can stand under its name. */
export const INLINE_INTERCEPTORS = 'cel github gitlab bitbucket';

function specOf(kind: TriggersKind, isAlpha: boolean): Struct {
  const template = struct({ params: list(struct('name description default')), resourcetemplates: list('any') });
  const namedValues = list(struct('name', { value: 'any' }));
  const objectRef = struct('kind namespace name uid apiVersion resourceVersion fieldPath');
  const interceptors = list(
    struct(
      'name',
      {
        ref: struct('name kind apiVersion'),
        params: namedValues,
        webhook: struct('url', { objectRef, header: namedValues }),
      },
      isAlpha ? each(INLINE_INTERCEPTORS, 'any') : {},
    ),
  );
  const trigger = {
    bindings: list(struct('name value ref kind apiversion')),
    template: struct('ref apiversion', { spec: template }),
    interceptors,
  };
  const selectors = { namespaceSelector: struct({ matchNames: STRINGS }), labelSelector };
  if (kind === 'TriggerTemplate') return template;
  if (kind === 'Trigger') return struct('name serviceAccountName', trigger);
  if (kind !== 'EventListener') return struct({ params: list(struct('name value')) });
  const kubernetesResource = isAlpha
    ? struct('serviceType', { replicas: 'int32', spec: 'any' })
    : struct('serviceType serviceLoadBalancerClass', each('replicas servicePort', 'int32'), { spec: 'any' });
  return struct(
    'serviceAccountName',
    selectors,
    {
      triggers: list(struct('name serviceAccountName triggerRef', trigger)),
      resources: struct({ kubernetesResource, customResource: 'any' }),
    },
    isAlpha
      ? {}
      : {
          cloudEventURI: 'string',
          triggerGroups: list(struct('name', { interceptors, triggerSelector: struct(selectors) })),
        },
  );
}

export function shapeOfTriggers(kind: TriggersKind, isAlpha: boolean): Struct {
  return struct('apiVersion kind', {
    metadata: { ...objectMeta, role: 'metadata' },
    spec: specOf(kind, isAlpha),
    status: 'any',
  });
}
