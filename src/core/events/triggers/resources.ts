/** Reads the resources of Tekton Triggers. Each keeps its nodes, with the keys spelt as its webhook reads them. */
import { decode } from '../../admission/decode.ts';
import type { AdmissionProblem, Reviewed } from '../../admission/review.ts';
import { TEKTON } from '../../tekton/receiver.ts';
import { NEWEST } from '../../tekton/releases.ts';
import { memoize } from '../../text/memoize.ts';
import { mapField, type MapNode, textField } from '../../yaml/nodes.ts';
import { shapeOfTriggers, TRIGGERS_KINDS, type TriggersKind } from './shapes.ts';

export interface TriggersResource extends Reviewed {
  readonly kind: TriggersKind | 'Interceptor' | 'ClusterInterceptor';
  readonly name: string;
  readonly spec: MapNode | undefined;
  /** Unknown fields and values of the wrong type. */
  readonly decodingProblems: readonly AdmissionProblem[];
}

export const readTriggersResource = memoize((document: MapNode): TriggersResource | undefined => {
  const [, version] =
    /^triggers\.tekton\.dev\/(v1(?:alpha|beta)1)$/.exec(textField(document, 'apiVersion') ?? '') ?? [];
  const kind = [...TRIGGERS_KINDS, 'Interceptor', 'ClusterInterceptor'].find(
    (each): each is TriggersResource['kind'] => each === textField(document, 'kind'),
  );
  if ((version !== 'v1alpha1' && version !== 'v1beta1') || kind === undefined) return undefined;
  const written = {
    kind,
    version,
    receiver: TEKTON,
    node: document,
    metadata: mapField(document, 'metadata'),
  } as const;
  const problems: AdmissionProblem[] = [];
  const isInterceptor = kind === 'Interceptor' || kind === 'ClusterInterceptor';
  const node = isInterceptor
    ? document
    : decode(
        { resource: written, tekton: NEWEST, featureFlags: undefined, problems },
        shapeOfTriggers(kind, version === 'v1alpha1'),
      );
  // The webhook takes a key in any case, and `resourceTemplates` is about as common as `resourcetemplates`.
  const decodingProblems = problems.filter(({ rejected }) => rejected);
  return {
    ...written,
    node,
    name: textField(written.metadata, 'name') ?? '',
    spec: mapField(node, 'spec'),
    decodingProblems,
  };
});
