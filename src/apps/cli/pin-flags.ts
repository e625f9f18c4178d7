/** `-p` and `-w` for the commands that look at all paths: what they give is held fixed, and the rest still varies. */
import type { Command } from 'commander';
import { abortForParamValue } from '../../core/engine/bindings.ts';
import type { Plan } from '../../core/engine/plan.ts';
import type { Contents } from '../../core/resolve/contents.ts';
import { pipelineSpecsIn } from '../../core/tekton/walk.ts';
import { InputError } from '../../core/text/input-error.ts';
import { suggestion } from '../../core/text/suggest.ts';
import { quote } from '../../core/text/wording.ts';
import { repeatedOption } from './command.ts';
import { parseParamFlags, splitFlag, workspaceNames } from './flag-values.ts';

export interface PinFlags {
  readonly param?: readonly string[];
  readonly workspace?: readonly string[];
}

export function addPinFlags(command: Command): void {
  command
    .addOption(repeatedOption('-p, --param <name=value>', 'look only at the runs in which a param has this value'))
    .addOption(repeatedOption('-w, --workspace <name>', 'look only at the runs that bind this optional workspace'));
}

function requireKnown(what: string, names: readonly string[], declared: readonly { name: string }[]): void {
  const known = new Set(declared.map(({ name }) => name));
  const unknown = names.find((name) => !known.has(name));
  if (unknown !== undefined)
    throw new InputError(`no pipeline has the ${what} ${quote(unknown)}`, { help: suggestion(unknown, known) });
}

/** Each pipeline takes the flags that name something of its own. A name that none has is an error. */
export function pinner(flags: PinFlags, { resources }: Pick<Contents, 'resources'>): (plan: Plan) => Plan {
  if (flags.param === undefined && flags.workspace === undefined) return (plan) => plan;
  const specs = [
    ...resources.flatMap(pipelineSpecsIn),
    ...resources.flatMap((resource) => (resource.kind === 'PipelineRun' ? resource.spec : [])),
  ];
  const workspaces = workspaceNames(flags.workspace);
  requireKnown(
    'param',
    (flags.param ?? []).map((text) => splitFlag('-p', text, '=', 'NAME=VALUE')[0]),
    specs.flatMap((spec): readonly { name: string }[] => spec.params),
  );
  requireKnown(
    'workspace',
    workspaces,
    specs.flatMap((spec): readonly { name: string }[] => spec.workspaces),
  );
  return (plan) => {
    const params = parseParamFlags(plan, flags.param).filter(([name, value]) => {
      const shape = plan.params.find((param) => param.name === name);
      const abort = shape && abortForParamValue(shape, value);
      if (abort !== undefined) throw new InputError(abort.message, { place: shape?.place });
      return shape !== undefined;
    });
    return {
      ...plan,
      pinned: {
        params: Object.fromEntries(params),
        workspaces: workspaces.filter((name) => plan.workspaces.some((each) => each.name === name)),
      },
    };
  };
}
