/** The Kubernetes types that Tekton embeds. */
import { each, type Fields, list, map, type Shape, STRING_MAP, STRINGS, struct, type Struct } from './shape.ts';

// Their fields are not checked: these in-tree drivers are deprecated or removed.
const LEGACY_VOLUMES =
  'awsElasticBlockStore azureDisk azureFile cephfs cinder fc flexVolume flocker gcePersistentDisk gitRepo glusterfs ' +
  'iscsi photonPersistentDisk portworxVolume quobyte rbd scaleIO storageos vsphereVolume';

const nameOnly = struct('name');
const nameAndValue = struct('name value');
const optional: Fields = { optional: 'boolean' };
const readOnly: Fields = { readOnly: 'boolean' };
const requirements = list(struct('key operator', { values: STRINGS }));
export const labelSelector = struct({ matchLabels: STRING_MAP, matchExpressions: requirements });
const amounts = each('limits requests', map('quantity'));
const downwardSources: Fields = {
  fieldRef: struct('apiVersion fieldPath'),
  resourceFieldRef: struct('containerName resource', { divisor: 'quantity' }),
};

export const objectMeta = struct(
  'name generateName namespace selfLink uid resourceVersion creationTimestamp deletionTimestamp',
  each('generation deletionGracePeriodSeconds', 'int64'),
  each('labels annotations', STRING_MAP),
  {
    finalizers: STRINGS,
    ownerReferences: list(struct('apiVersion kind name uid', each('controller blockOwnerDeletion', 'boolean'))),
    managedFields: list('any'),
  },
);

export const resourceRequirements = struct(amounts, { claims: list(struct('name request')) });

const env = list(
  struct('name value', {
    valueFrom: struct(downwardSources, each('configMapKeyRef secretKeyRef', struct('name key', optional)), {
      fileKeyRef: struct('volumeName path key', optional),
    }),
  }),
);

const identity: Fields = {
  ...each('runAsUser runAsGroup', 'int64'),
  ...each('seccompProfile appArmorProfile', struct('type localhostProfile')),
  runAsNonRoot: 'boolean',
  seLinuxOptions: struct('user role type level'),
  windowsOptions: struct('gmsaCredentialSpec gmsaCredentialSpecName runAsUserName', { hostProcess: 'boolean' }),
};

/** The fields of a container that a StepAction has too. */
export const processFields: Fields = {
  ...each('image workingDir', 'string'),
  ...each('command args', STRINGS),
  env,
  volumeMounts: list(struct('name mountPath subPath subPathExpr mountPropagation recursiveReadOnly', readOnly)),
  securityContext: struct(
    'procMount',
    identity,
    each('privileged readOnlyRootFilesystem allowPrivilegeEscalation', 'boolean'),
    { capabilities: struct(each('add drop', STRINGS)) },
  ),
};

export const containerFields: Fields = {
  ...processFields,
  imagePullPolicy: 'string',
  envFrom: list(struct('prefix', each('configMapRef secretRef', struct('name', optional)))),
  volumeDevices: list(struct('name devicePath')),
};

/** The further fields of a long-running container. Sidecars have them, and in v1beta1 so do steps. */
export function longRunningFields(): Fields {
  const actions: Fields = {
    exec: struct({ command: STRINGS }),
    httpGet: struct('host path scheme', { port: 'port', httpHeaders: list(nameAndValue) }),
    tcpSocket: struct('host', { port: 'port' }),
  };
  const probe = struct(
    actions,
    each('initialDelaySeconds timeoutSeconds periodSeconds successThreshold failureThreshold', 'int32'),
    { grpc: struct('service', { port: 'int32' }), terminationGracePeriodSeconds: 'int64' },
  );
  return {
    ...each('terminationMessagePath terminationMessagePolicy', 'string'),
    ...each('stdin stdinOnce tty', 'boolean'),
    ...each('livenessProbe readinessProbe startupProbe', probe),
    ports: list(struct('name hostIP protocol', each('containerPort hostPort', 'int32'))),
    lifecycle: struct(
      'stopSignal',
      each('postStart preStop', struct(actions, { sleep: struct({ seconds: 'int64' }) })),
    ),
  };
}

export function claimSpec(): Struct {
  return struct('volumeName storageClassName volumeMode volumeAttributesClassName', {
    accessModes: STRINGS,
    selector: labelSelector,
    resources: struct(amounts),
    dataSource: struct('apiGroup kind name'),
    dataSourceRef: struct('apiGroup kind name namespace'),
  });
}

/** The volume sources that can also back a workspace. */
export function workspaceSources(): Fields {
  const defaultMode: Fields = { defaultMode: 'int32' };
  const keys: Fields = { ...optional, items: list(struct('key path', { mode: 'int32' })) };
  const projection = struct(each('configMap secret', struct('name', keys)), {
    downwardAPI: struct({ items: downwardFiles() }),
    serviceAccountToken: struct('audience path', { expirationSeconds: 'int64' }),
    clusterTrustBundle: struct('name signerName path', optional, { labelSelector }),
    podCertificate: struct('signerName keyType credentialBundlePath keyPath certificateChainPath', {
      maxExpirationSeconds: 'int32',
      userAnnotations: STRING_MAP,
    }),
  });
  return {
    emptyDir: struct('medium', { sizeLimit: 'quantity' }),
    persistentVolumeClaim: struct('claimName', readOnly),
    configMap: struct('name', keys, defaultMode),
    secret: struct('secretName', keys, defaultMode),
    projected: struct(defaultMode, { sources: list(projection) }),
    csi: struct('driver fsType', readOnly, { volumeAttributes: STRING_MAP, nodePublishSecretRef: nameOnly }),
  };
}

function downwardFiles(): Shape {
  return list(struct('path', downwardSources, { mode: 'int32' }));
}

export function volumes(): Shape {
  return list(
    struct('name', workspaceSources(), each(LEGACY_VOLUMES, map('any')), {
      hostPath: struct('path type'),
      nfs: struct('server path', readOnly),
      image: struct('reference pullPolicy'),
      downwardAPI: struct({ items: downwardFiles(), defaultMode: 'int32' }),
      ephemeral: struct({ volumeClaimTemplate: struct({ metadata: objectMeta, spec: claimSpec() }) }),
    }),
  );
}

function affinity(): Struct {
  const preferences = (required: Shape, preferred: Fields): Struct =>
    struct({
      requiredDuringSchedulingIgnoredDuringExecution: required,
      preferredDuringSchedulingIgnoredDuringExecution: list(struct(preferred, { weight: 'int32' })),
    });
  const nodeTerm = struct(each('matchExpressions matchFields', requirements));
  const podTerm = struct(
    'topologyKey',
    each('labelSelector namespaceSelector', labelSelector),
    each('namespaces matchLabelKeys mismatchLabelKeys', STRINGS),
  );
  return struct(
    { nodeAffinity: preferences(struct({ nodeSelectorTerms: list(nodeTerm) }), { preference: nodeTerm }) },
    each('podAffinity podAntiAffinity', preferences(list(podTerm), { podAffinityTerm: podTerm })),
  );
}

export function podTemplate(): Struct {
  return struct(
    'runtimeClassName dnsPolicy priorityClassName schedulerName',
    each('automountServiceAccountToken enableServiceLinks hostNetwork hostUsers', 'boolean'),
    {
      env,
      nodeSelector: STRING_MAP,
      affinity: affinity(),
      volumes: volumes(),
      imagePullSecrets: list(nameOnly),
      hostAliases: list(struct('ip', { hostnames: STRINGS })),
      tolerations: list(struct('key operator value effect', { tolerationSeconds: 'int64' })),
      dnsConfig: struct(each('nameservers searches', STRINGS), { options: list(nameAndValue) }),
      securityContext: struct('fsGroupChangePolicy supplementalGroupsPolicy seLinuxChangePolicy', identity, {
        fsGroup: 'int64',
        supplementalGroups: list('int64'),
        sysctls: list(nameAndValue),
      }),
      topologySpreadConstraints: list(
        struct(
          'topologyKey whenUnsatisfiable nodeAffinityPolicy nodeTaintsPolicy',
          each('maxSkew minDomains', 'int32'),
          {
            labelSelector,
            matchLabelKeys: STRINGS,
          },
        ),
      ),
    },
  );
}
