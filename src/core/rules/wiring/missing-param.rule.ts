import { fanOut, gridSize } from '../../engine/matrix.ts';
import { isFixed } from '../../engine/value-types.ts';
import { LIGHTHOUSE_PARAMS } from '../../resolve/receivers/lighthouse.ts';
import type { Param, ParamDeclaration } from '../../tekton/model.ts';
import { stringsIn } from '../../tekton/value.ts';
import { literalValue } from '../../tekton/written-value.ts';
import { LIMITS } from '../../text/limits.ts';
import { quote, quotedList } from '../../text/wording.ts';
import type { Json } from '../../yaml/nodes.ts';
import type { Problem, Rule } from '../rule.ts';
import { paramMismatch } from './arguments.ts';
import { type Call, callsIn } from './calls.ts';
import { failureProblem } from './consequences.ts';
import { namesOf, unmatched } from './names.ts';
import { paramShapeIn } from './visible-params.ts';

/** The caller's own param of that name, or else an empty value to fill in. */
function paramFor({ kind, site }: Call, { name, type, properties }: ParamDeclaration): Json {
  const isAtHand = !kind.endsWith('-run') && paramShapeIn(site, name)?.type === type;
  if (isAtHand) return { name, value: `$(params.${name}${type === 'string' ? '' : '[*]'})` };
  return {
    name,
    value: type === 'string' ? '' : type === 'array' ? [] : Object.fromEntries(properties.map((key) => [key.name, ''])),
  };
}

function notPassed(call: Call, missing: readonly ParamDeclaration[]): Problem {
  const { site, caller, callee, place, kind } = call;
  const names = namesOf(missing);
  const sameName = kind === 'task' || kind === 'child' ? names.find((name) => paramShapeIn(site, name)) : undefined;
  const them = missing.length === 1 ? 'it' : 'them';
  return failureProblem(site, call.checkedAt, {
    message: `${caller} does not pass ${quotedList(names, 'or')}, which ${callee} requires`,
    place,
    related: missing.map(({ nameNode }) => ({ place: nameNode, label: 'has no default' })),
    offer: {
      title: `Pass ${quotedList(names)}`,
      holders: [call.node],
      key: 'params',
      items: missing.map((each) => paramFor(call, each)),
    },
    help:
      sameName === undefined
        ? `add ${them} to "params", or give ${them} a default`
        : `the pipeline's param of that name does not count; add {name: ${sameName}, value: $(params.${sameName})}`,
  });
}

/** Lighthouse passes its own params to every task. All else that is added goes to the run. */
function addedTo({ kind, site: { resource } }: Call): readonly string[] {
  if (kind === 'pipeline-run' || kind === 'task-run') return resource.receiver.addedParams;
  return kind === 'task' && resource.receiver.name === 'lighthouse' ? LIGHTHOUSE_PARAMS : [];
}

/** What may add more params to a run, from settings that are not in the repository. */
function otherSupplier(call: Call): string | undefined {
  const { kind, site, spec } = call;
  if (kind !== 'pipeline-run') return undefined;
  const { name } = site.resource.receiver;
  const isIntegrationTest = name === 'konflux' && paramMismatch(call).omitted.some((each) => each.name === 'SNAPSHOT');
  if (isIntegrationTest) return 'its Konflux test scenario';
  // Lighthouse fills in the params that a pipeline passes to the catalog's Tasks for cloning.
  const refersToTasks = 'tasks' in spec && spec.tasks.some(({ taskRef }) => taskRef !== undefined);
  return name === 'lighthouse' && refersToTasks ? 'Lighthouse' : undefined;
}

function* missingFrom(call: Call): Iterable<Problem> {
  const missing = paramMismatch(call).missing.filter(({ declared }) => !addedTo(call).includes(declared.name));
  for (const { declared, misspelt } of missing) {
    if (misspelt === undefined) continue;
    yield failureProblem(call.site, call.checkedAt, {
      message: `${call.caller} passes ${quote(misspelt.name)}, and ${call.callee} requires ${quote(declared.name)}`,
      place: misspelt.nameNode,
      related: [{ place: declared.nameNode, label: 'has no default' }],
      help: `did you mean ${quote(declared.name)}?`,
    });
  }
  const absent = missing.flatMap(({ declared, misspelt }) => (misspelt ? [] : [declared]));
  if (absent.length === 0) return;
  const [problem, supplier] = [notPassed(call, absent), otherSupplier(call)];
  if (supplier === undefined) yield problem;
  else
    yield {
      ...problem,
      message: `unless ${supplier} adds ${absent.length === 1 ? 'it' : 'them'}, ${problem.message}`,
      help: `${problem.help}; list what a caller adds under "callerParams" in plumbline.yaml`,
      atMost: 'warning',
    };
}

/** Before the run starts, a param counts as passed if any `include` has it. Each TaskRun is then checked by itself. */
function* missingFromCombinations({ site, spec, params, matrix: passed, callee }: Call): Iterable<Problem> {
  const matrix = site.task?.source.matrix;
  const valuesOf = (param: Param): readonly string[] => stringsIn(literalValue(param.value));
  if (matrix === undefined || matrix.include.length === 0) return;
  if (!matrix.params.flatMap(valuesOf).every(isFixed)) return;
  const axes = matrix.params.map((param) => ({ name: param.name, values: valuesOf(param) }));
  const isAxis = ({ name }: Param): boolean => axes.some((axis) => axis.name === name);
  if (!passed.filter(isAxis).flatMap(valuesOf).every(isFixed)) return;
  if (gridSize(axes) === 0 || gridSize(axes) * matrix.include.length > LIMITS.matrixRuns) return;
  const includes = matrix.include.map(
    (entry) => new Map(entry.params.map((each) => [each.name, valuesOf(each).join()])),
  );
  const runs = fanOut(axes, includes);
  for (const { name, nameNode, default: fallback } of unmatched(spec.params, params)) {
    const lacking = runs.find((run) => !run.has(name));
    if (fallback !== undefined || lacking === undefined || !passed.some((param) => param.name === name)) continue;
    const combination = [...lacking].map(([key, value]) => `${key}=${quote(value)}`).join(', ');
    yield failureProblem(site, 'launch', {
      message: `its run with ${combination} gets no ${quote(name)}, which ${callee} requires`,
      place: matrix.node,
      related: [{ place: nameNode, label: 'has no default' }],
      help: `give ${quote(name)} a value in every combination, or a default`,
    });
  }
}

export const rule: Rule = {
  id: 'wiring/missing-param',
  level: 'error',
  summary: 'A param that has no default is not passed',
  *check(context): Iterable<Problem> {
    for (const call of callsIn(context)) {
      yield* missingFrom(call);
      if (call.kind === 'task') yield* missingFromCombinations(call);
    }
  },
};
