import type { Plan } from '../../core/engine/plan.ts';
import type { Snapshot } from '../../core/resolve/contents.ts';
import type { Resource } from '../../core/tekton/model.ts';
import type { Invocation } from '../../report/witness-command.ts';
import type { InputFlags } from './inputs.ts';

export function filesOf(plan: Plan): string[] {
  const definitions = plan.tasks.flatMap((task) =>
    task.child ? filesOf(task.child) : (task.definedIn?.file.path ?? []),
  );
  return [...new Set([plan.runResource?.file.path ?? [], plan.owner.file.path, definitions].flat())];
}

function isPipeline({ kind }: Resource): boolean {
  return kind === 'Pipeline' || kind === 'PipelineRun';
}

function asOperand(path: string): string {
  return path === '<stdin>' ? '-' : path.replace(/^-(?=.)/, './-');
}

const MOST_FILES_LISTED = 3;

/** Says how to point `simulate` at a plan: by its own files where they are few or the name is taken, else by the user's paths. */
export function invocationOf(paths: readonly string[], flags: InputFlags, snapshot: Snapshot): Invocation {
  const shared = [
    ...(flags.semantics === undefined ? [] : ['--semantics', flags.semantics.join(',')]),
    ...(flags.tekton === undefined ? [] : ['--tekton', flags.tekton]),
    ...(flags.config === undefined ? [] : ['--config', flags.config]),
    ...(flags.render === true ? ['--render', ...(flags.values ?? []).flatMap((path) => ['--values', path])] : []),
  ];
  const checked = new Set(snapshot.files.map((file) => file.path));
  // `simulate` would read these files too, and they may hold a pipeline of the same name.
  const hasTestData = snapshot.passedOver.some(({ why }) => why === 'testdata');
  const pipelines = snapshot.resources.filter(isPipeline);
  return {
    wordsForAll: [...paths.map(asOperand), ...shared],
    wordsFor(plan) {
      const subject = plan.runResource ?? plan.owner;
      const files = filesOf(plan).filter((path) => checked.has(path));
      const nameIsTaken = pipelines.some((other) => other !== subject && other.name === subject.name);
      const isRendered = flags.render === true && files.length < filesOf(plan).length;
      const byFiles = !isRendered && (files.length <= MOST_FILES_LISTED || nameIsTaken || hasTestData);
      const visible = byFiles ? pipelines.filter(({ file }) => files.includes(file.path)) : pipelines;
      const operands = (byFiles ? files : paths).map(asOperand);
      return [...operands, ...(visible.length > 1 ? ['--pipeline', subject.name] : []), ...shared];
    },
  };
}
