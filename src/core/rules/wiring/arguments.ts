/** Pairs what a call passes with what its callee declares. */
import { type Argument, argumentsIn, lackingParams } from '../../engine/call-checks.ts';
import type { Named, Param, ParamDeclaration, WorkspaceDeclaration } from '../../tekton/model.ts';
import { memoize } from '../../text/memoize.ts';
import { closest } from '../../text/suggest.ts';
import { isTemplated } from '../../yaml/templates.ts';
import type { Call } from './calls.ts';
import { namesReadIn } from './names-read.ts';
import { namesOf, unmatched } from './names.ts';
import { workspacesAround } from './pipeline-workspaces.ts';

export interface Mismatch<Given extends Named, Declared extends Named> {
  /** Required and not given. `misspelt` is what was given under a similar name, if anything was. */
  readonly missing: readonly { readonly declared: Declared; readonly misspelt: Given | undefined }[];
  /**
   * Given and not declared. A misspelling of a missing name is listed only under `missing`, since it is one problem.
   */
  readonly extra: readonly Given[];
  /** Declared and not given. */
  readonly omitted: readonly Declared[];
}

// Comparing names takes quadratic time, and this many undeclared names are not misspellings.
const MOST_COMPARED = 50;

function compare<Given extends Named, Declared extends Named>(
  given: readonly Given[],
  declarations: readonly Declared[],
  isMissing: (declared: Declared) => boolean,
): Mismatch<Given, Declared> {
  const omitted = unmatched(declarations, given);
  let extra = unmatched(given, declarations);
  const missing = omitted.filter(isMissing).map((declared) => {
    const near = extra.length > MOST_COMPARED ? undefined : closest(declared.name, namesOf(extra));
    const misspelt = near === undefined ? undefined : extra.find(({ name }) => name === near);
    if (misspelt !== undefined) extra = extra.filter((each) => each !== misspelt);
    return { declared, misspelt };
  });
  return { missing, extra, omitted };
}

export const paramMismatch = memoize((call: Call): Mismatch<Param, ParamDeclaration> => {
  const lacking = lackingParams(call);
  return compare([...call.params, ...call.matrix], call.spec.params, (declared) => lacking.has(declared));
});

export function workspacesOf({ spec }: Call): readonly WorkspaceDeclaration[] {
  return 'workspaces' in spec ? spec.workspaces : [];
}

export function refusesExtraWorkspaces({ spec, propagates }: Call): boolean {
  return 'steps' in spec && !propagates;
}

/** A pipeline's workspace reaches an embedded Task whose steps mention it, without being bound. */
export function isUsedBySteps({ kind, propagates, spec }: Call, name: string): boolean {
  return kind === 'task' && propagates && namesReadIn(spec.node).workspaces.has(name);
}

export const workspaceMismatch = memoize((call: Call): Mismatch<Named, WorkspaceDeclaration> => {
  const isPropagated = ({ name }: Named): boolean =>
    isUsedBySteps(call, name) && workspacesAround(call.site).some((each) => each === name || isTemplated(each));
  const mismatch = compare(
    call.workspaces,
    workspacesOf(call),
    (declared) => !declared.optional && !isPropagated(declared),
  );
  const [first, ...others] = mismatch.missing;
  // One extra binding and one missing binding count as one wrong name, even if the names are not similar.
  const isRenamed =
    first && !first.misspelt && others.length === 0 && mismatch.extra.length === 1 && refusesExtraWorkspaces(call);
  return isRenamed ? { ...mismatch, missing: [{ ...first, misspelt: mismatch.extra[0] }], extra: [] } : mismatch;
});

export const argumentsOf = memoize((call: Call): readonly Argument[] => argumentsIn(call));
