/** What Tekton's fields mean. A key is a field's name, after the names of as many fields around it as tell it apart. */
const MEANINGS: Readonly<Record<string, string>> = {
  apiVersion:
    "The group and version of the API. In a task's reference or spec, another group than Tekton's makes a custom task.",
  kind: 'The kind of resource.',
  metadata: 'The name, labels and annotations.',
  'metadata.name': 'The name by which others refer to this resource.',
  'metadata.generateName': 'The start of a name, to which the cluster adds five random characters.',
  'metadata.namespace': 'The namespace. A reference by name looks only within its own.',
  spec: 'What the resource consists of.',
  description: 'Text for people. It changes nothing in a run.',
  displayName: 'A name for dashboards, which may hold params and results.',
  params: 'Declares params, or passes values for them.',
  'params.name': 'The name of the param, as in $(params.NAME).',
  'params.value':
    'The value to pass. A result in it makes the task wait for its producer, and skips the task if the producer is skipped.',
  'params.type':
    'A string, an array of strings or an object of strings. It is a string unless the default shows otherwise.',
  'params.default': 'The value where the caller passes none. A param without one is required.',
  'params.enum': 'The only values that the param may have. Any other fails the run.',
  properties: 'The keys of an object.',
  results: 'Small texts that are handed on to later tasks or steps, or to whoever started the run.',
  'results.name': 'The name of the result.',
  'results.type': 'A string, or an array or object that is written as JSON.',
  'results.value': 'Where the result comes from. If that is absent, so is this result.',
  'results.default': 'Proposed syntax, which needs "plumbline compile": the value where the result is not written.',
  'results.optional': 'Proposed syntax, which needs "plumbline compile": the Task may succeed without writing it.',
  workspaces: 'Folders that a run provides. Sharing one does not put tasks in order.',
  'workspaces.name': 'The name of the workspace, as its Task or Pipeline declares it.',
  'workspaces.workspace': "The pipeline's workspace to hand over. Without this, it is the one of the same name.",
  'workspaces.subPath': 'A folder within the volume, which is mounted in place of the whole.',
  'workspaces.optional': 'A caller may leave it out. $(workspaces.NAME.bound) tells whether it did.',
  'workspaces.mountPath': 'Where steps find it, in place of /workspace/NAME.',
  'workspaces.readOnly': 'Steps cannot write to it.',
  'workspaces.emptyDir': 'An empty folder for each task by itself, so no file gets from one task to another.',
  'workspaces.volumeClaimTemplate': 'A volume that is made for this run, and shared by its tasks.',
  'workspaces.persistentVolumeClaim': 'A volume that exists already, and keeps its files between runs.',
  'workspaces.secret': 'The keys of a Secret, as read-only files.',
  'workspaces.configMap': 'The keys of a ConfigMap, as read-only files.',
  tasks: 'The tasks. All start at once, but for those that "runAfter" or a result makes wait.',
  'tasks.name': 'The name of the task, as in "runAfter" and $(tasks.NAME.results.RESULT).',
  finally:
    'Tasks that start together once all others have ended, however they ended. One that reads an absent result is skipped.',
  'finally.name': 'The name of the finally task.',
  runAfter:
    'The tasks to wait for. This task still runs if one of them was skipped by its own guard, but not if one lacked a result.',
  when: 'Guards, all of which must hold for it to run. Whatever reads the results of a skipped task is skipped too.',
  'when.input': 'The text to compare. A newline at the end of a result counts as a part of it.',
  'when.operator': '"in" holds if the input is one of the values, and "notin" if it is none of them.',
  'when.values': 'The texts to compare the input with, exactly.',
  'when.cel':
    'A CEL expression, in place of the other three fields. Values are pasted in as text, so they need quotes.',
  whenSkipped:
    'Proposed syntax, which needs "plumbline compile": whether a false guard also skips the tasks after this one.',
  taskRef: 'The Task to run, by name or through a resolver.',
  'taskRef.name': "The name of a Task in the run's namespace.",
  taskSpec: 'A Task that is written out here. It sees the params and workspaces around it without declaring them.',
  pipelineRef: 'The Pipeline to run, by name or through a resolver.',
  'pipelineRef.name': "The name of a Pipeline in the run's namespace.",
  pipelineSpec:
    'A Pipeline that is written out here. It sees the params and workspaces around it without declaring them.',
  resolver: 'What gets the definition. The params beside it say from where.',
  matrix: 'Runs the task once for each combination of values. Its results become arrays.',
  'matrix.params': 'Arrays, of which each run gets one item. An empty one skips the task.',
  'matrix.include': 'Adds params to the combinations that agree with an entry, or else adds a run.',
  retries: 'How many more times a task that fails is tried.',
  onError: '"continue" lets the rest go on after a failure here. "stopAndFail" is the default.',
  timeout: 'How long it may take, as in 1h30m; 0 is no limit. A shorter limit around it still wins.',
  timeouts: "The run's limits of time.",
  'timeouts.pipeline': 'The limit for the whole run. It does not raise the hour that each task gets.',
  'timeouts.tasks': 'The limit for all tasks but the finally tasks, which still run after it.',
  'timeouts.finally': 'The limit for the finally tasks together.',
  taskRunTemplate: "The service account and pod settings for all the run's tasks.",
  taskRunSpecs: 'Settings for single tasks.',
  pipelineTaskName: 'The task that these settings are for.',
  serviceAccountName: 'The account whose rights and credentials are used.',
  podTemplate: 'Settings for the pods, such as nodes, volumes and the security context.',
  'spec.status': 'Set it to cancel or stop the run, or to keep it pending.',
  steps: 'Containers that run one after another in one pod. The first that fails ends the task.',
  'steps.name': 'The name of the step. Its container is named "step-" and this.',
  'steps.ref': 'The StepAction to run, in place of an image and a script.',
  stepTemplate: 'Settings that each step gets unless it has its own.',
  sidecars: 'Containers that run beside the steps, and are stopped when those end.',
  image: 'The image of the container.',
  script:
    'A script, for sh with "set -e" unless its first line names another program. $(…) is pasted in as text before it runs.',
  command: "The program to run in place of the image's, with no shell.",
  args: 'The arguments of the command or script. An array can be spread here, as $(params.NAME[*]).',
  env: 'Environment variables. This is the safe way to hand a value to a script.',
  envFrom: 'Makes variables of all the keys of a Secret or ConfigMap.',
  valueFrom: 'Takes the value from a Secret, a ConfigMap or a field of the pod.',
  workingDir: 'The folder to start in.',
  computeResources: 'The processor time and memory that are asked for, and their limits.',
  securityContext: 'The user and the privileges to run with.',
  imagePullPolicy: 'Whether the image is pulled where the node has it already.',
  volumes: 'Volumes of the pod, for "volumeMounts".',
  volumeMounts: 'Where volumes appear in this container.',
  stdoutConfig: "A file that gets a copy of the step's output, such as a result.",
  stderrConfig: "A file that gets a copy of the step's errors.",
  triggers: 'Each of these gets every request.',
  triggerRef: 'A Trigger to use, in place of a template and bindings here.',
  interceptors: 'They run in order before the bindings, and each can stop the request or add extensions.',
  bindings: "They take values from the request for the template's params. No two may give the same param.",
  'triggers.template': 'The template to fill in, by "ref" or written out.',
  resourcetemplates: 'The resources to create, with $(tt.params.NAME) and $(uid) filled in.',
};

const CHOICES: Readonly<Record<string, string>> = {
  operator: 'in notin',
  onError: 'continue stopAndFail',
  'params.type': 'string array object',
  'results.type': 'string array object',
  resolver: 'bundles cluster git http hub',
  imagePullPolicy: 'Always IfNotPresent Never',
  whenSkipped: 'runBranch skipBranch',
  'bindings.kind': 'TriggerBinding ClusterTriggerBinding',
  'interceptors.ref.name': 'bitbucket cel github gitlab slack',
  accessModes: 'ReadWriteOnce ReadWriteMany ReadOnlyMany ReadWriteOncePod',
};

function entryFor(table: Readonly<Record<string, string>>, keys: readonly string[]): string | undefined {
  const key = [3, 2, 1].map((count) => keys.slice(-count).join('.')).find((each) => Object.hasOwn(table, each));
  return key && table[key];
}

/** `keys` lead from the document to the field. */
export function meaningOf(keys: readonly string[]): string | undefined {
  return entryFor(MEANINGS, keys);
}

export function choicesFor(keys: readonly string[]): string[] {
  return keys.at(-2) === 'matchExpressions' || keys.at(-2) === 'tolerations'
    ? []
    : (entryFor(CHOICES, keys)?.split(' ') ?? []);
}
