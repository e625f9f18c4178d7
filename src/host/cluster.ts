/** Gets a run from a cluster with the user's own kubectl or oc. It only ever runs their `get`. */
import { InputError } from '../core/text/input-error.ts';
import { LIMITS } from '../core/text/limits.ts';
import type { SourceFile } from '../core/text/span.ts';
import { quote } from '../core/text/wording.ts';
import { type Exit, runProgram } from './remote/subprocess.ts';

const PROGRAMS = ['kubectl', 'oc'];
const KUBERNETES_NAME = /^[a-z\d][a-z\d.-]{0,252}$/;

export interface Fetched {
  readonly files: readonly SourceFile[];
  /** Why the run's children could not be had, where they could not. */
  readonly warnings: readonly string[];
}

async function firstInstalled(
  words: readonly string[],
  programs: readonly string[],
  env: NodeJS.ProcessEnv,
): Promise<[string, Exit]> {
  for (const program of programs) {
    const signal = AbortSignal.timeout(LIMITS.fetchSeconds * 1000);
    try {
      return [program, await runProgram(program, words, { env, signal })];
    } catch (error) {
      const cause = error instanceof Error ? error.message : String(error);
      if (signal.aborted) throw new InputError(`${program} gave no answer in ${LIMITS.fetchSeconds} seconds`);
      if (!cause.startsWith(`cannot start ${program}`))
        throw new InputError(`cannot read what ${program} gives: ${cause}`);
    }
  }
  throw new InputError('--run needs kubectl or oc, and neither is on the PATH', {
    help: 'or save the run to a file elsewhere, and give that file',
  });
}

function complaintOf({ errors }: Exit): string {
  return errors.trim().split('\n').at(-1) || 'it failed without a message';
}

export async function fetchRun(name: string, namespace: string | undefined, env: NodeJS.ProcessEnv): Promise<Fetched> {
  for (const word of [name, namespace ?? 'default'])
    if (!KUBERNETES_NAME.test(word)) throw new InputError(`${quote(word)} cannot be the name of a run or a namespace`);
  const common = [...(namespace === undefined ? [] : ['--namespace', namespace]), '--output', 'json'];
  const [program, exit] = await firstInstalled(['get', 'pipelineruns.tekton.dev', name, ...common], PROGRAMS, env);
  if (!exit.succeeded) throw new InputError(`${program} cannot get ${quote(name)}: ${complaintOf(exit)}`);
  const text = exit.output.toString();
  const files = [{ path: `<${program} get pipelinerun>`, text }];
  const warnings: string[] = [];
  // The run names the kinds of its children, so that no right is needed for a kind that it does not use.
  const kinds = ['TaskRun', 'CustomRun', 'PipelineRun'].filter(
    (kind) => text.split(new RegExp(`"kind": *"${kind}"`)).length > (kind === 'PipelineRun' ? 2 : 1),
  );
  for (const kind of kinds) {
    const words = [
      'get',
      `${kind.toLowerCase()}s.tekton.dev`,
      '--selector',
      `tekton.dev/pipelineRun=${name}`,
      ...common,
    ];
    const [, children] = await firstInstalled(words, [program], env);
    if (children.succeeded)
      files.push({ path: `<${program} get ${kind.toLowerCase()}>`, text: children.output.toString() });
    else warnings.push(`${program} cannot get the ${kind}s: ${complaintOf(children)}`);
  }
  return { files, warnings };
}
