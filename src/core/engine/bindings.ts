/** What is fixed before any task starts: params, workspaces and context. */
import { has } from '../tekton/differences.ts';
import type { Target } from '../tekton/references.ts';
import { parseTemplate, renderText, select } from '../tekton/template.ts';
import { isArrayValue, isObjectValue, mapValue, own, typeOf, typeWithArticle, type Value } from '../tekton/value.ts';
import { quote, quotedList } from '../text/wording.ts';
import { isTemplated } from '../yaml/templates.ts';
import { holdsPlaceholder } from './placeholders.ts';
import type { Abort, ParamShape, Plan } from './plan.ts';

/** The values that a run is started with. They override the PipelineRun's, if there is one. */
export interface RunInputs {
  readonly params?: Readonly<Record<string, Value>>;
  /** Optional workspaces that are bound. */
  readonly workspaces?: readonly string[];
  readonly namespace?: string;
  readonly runName?: string;
  readonly uid?: string;
}

export interface Bindings {
  readonly params: ReadonlyMap<string, Value>;
  /** Whether each workspace is bound. */
  readonly workspaces: ReadonlyMap<string, boolean>;
  /** By the name after `context.`, such as `pipelineRun.name`. */
  readonly context: ReadonlyMap<string, string>;
}

const DEEPEST_PARAM_REFERENCE = 10;
const LONGEST_PARAM = 4_000_000;

/** The value of a param, workspace or context reference. */
export function boundValue(bindings: Bindings, target: Target): Value | undefined {
  if (target.kind === 'param') return select(bindings.params.get(target.name), target);
  if (target.kind === 'context') return bindings.context.get(target.name);
  return target.kind === 'workspace' && target.field === 'bound'
    ? bindings.workspaces.get(target.name)?.toString()
    : undefined;
}

/**
 * Why Tekton refuses this value for this param: it is outside the enum, or lacks a key. The type is checked elsewhere.
 */
export function abortForParamValue(shape: ParamShape, value: Value): Pick<Abort, 'reason' | 'message'> | undefined {
  if (typeof value === 'string') {
    // Tekton lets the empty string through any enum.
    if (
      shape.allowed.length === 0 ||
      value === '' ||
      shape.allowed.includes(value) ||
      holdsPlaceholder(value) ||
      isTemplated(value)
    )
      return undefined;
    return {
      reason: 'InvalidParamValue',
      message: `the param ${quote(shape.name)} is ${quote(value)}, and must be ${quotedList(shape.allowed, 'or')}`,
    };
  }
  if (!isObjectValue(value)) return undefined;
  const defaults = isObjectValue(shape.default) ? shape.default : undefined;
  const missing = shape.keys.filter((key) => (own(value, key) ?? own(defaults, key)) === undefined);
  if (missing.length === 0) return undefined;
  return {
    reason: 'ObjectParameterMissKeys',
    message: `the param ${quote(shape.name)} has no ${quotedList(missing, 'or')}`,
  };
}

function abortForInputs(plan: Plan, given: ReadonlyMap<string, Value>, bindings: Bindings): Abort | undefined {
  const missing = plan.params.filter((param) => param.default === undefined && !given.has(param.name));
  if (missing.length > 0) {
    return {
      reason: 'ParameterMissing',
      message: `no value is given for ${quotedList(missing.map((param) => param.name))}`,
      place: missing[0]?.place,
    };
  }
  const passed = plan.params.flatMap((param) =>
    given.has(param.name) ? { param, value: given.get(param.name) ?? '' } : [],
  );
  for (const { param, value } of passed) {
    if (typeOf(value) === param.type) continue;
    const message = `the param ${quote(param.name)} is ${typeWithArticle(param.type)}, and is given ${typeWithArticle(typeOf(value))}`;
    return { reason: 'ParameterTypeMismatch', message, place: param.place };
  }
  for (const { param, value } of passed) {
    const abort = abortForParamValue(param, value);
    if (abort !== undefined) return { ...abort, place: param.place };
  }
  for (const { name, index, place } of plan.indexedParams) {
    const value = bindings.params.get(name);
    if (isArrayValue(value) && index >= value.length)
      return { reason: 'ParamArrayIndexingInvalid', message: `the param ${quote(name)} has no item ${index}`, place };
  }
  const unbound = plan.workspaces.find(({ name, optional }) => !optional && bindings.workspaces.get(name) !== true);
  return (
    unbound && {
      reason: 'InvalidWorkspaceBindings',
      message: `the run does not bind the workspace ${quote(unbound.name)}`,
      place: plan.runResource?.nameNode,
    }
  );
}

/**
 * Adds the default of each param that `params` lacks. A default may refer to other params, unless the release is too old
 * for that; a given value may not.
 */
export function expandDefaults(plan: Plan, params: Map<string, Value>): Abort | undefined {
  let abort: Abort | undefined;
  const expand = (param: ParamShape, depth: number): Value | undefined => {
    if (params.has(param.name) || param.default === undefined || abort !== undefined) return params.get(param.name);
    if (!has(plan.tekton, 'defaults-read-params')) return params.set(param.name, param.default).get(param.name);
    const refuse = (why: string): undefined => {
      abort ??= {
        reason: 'PipelineValidationFailed',
        message: `the default of ${quote(param.name)} ${why}`,
        place: param.place,
      };
    };
    if (depth > DEEPEST_PARAM_REFERENCE)
      return refuse(`refers to itself, or through more than ${DEEPEST_PARAM_REFERENCE} other params`);
    let length = 0;
    const value = mapValue(param.default, (text) =>
      renderText(parseTemplate(text), ({ target }) => {
        if (target.kind !== 'param')
          return param.type === 'string' && !has(plan.tekton, 'defaults-hold-other-variables')
            ? refuse(`holds a variable that is no param, which Tekton ${plan.tekton} alone refuses`)
            : undefined;
        const other = plan.params.find(({ name }) => name === target.name);
        if (other === undefined)
          return param.type === 'string' ? refuse(`refers to ${quote(target.name)}, which is not a param`) : undefined;
        const inner = select(expand(other, depth + 1), target);
        length += typeof inner === 'string' ? inner.length : 0;
        return length > LONGEST_PARAM ? refuse('grows too long to be stored') : inner;
      }),
    );
    params.set(param.name, value);
    return value;
  };
  for (const param of plan.params) expand(param, 0);
  return abort;
}

/** Fixes a run's params, workspaces and context, and finds the first of them that Tekton refuses. */
export function bind(plan: Plan, inputs: RunInputs): { bindings: Bindings; abort: Abort | undefined } {
  const { run } = plan;
  const given = new Map([...Object.entries(run?.params ?? {}), ...Object.entries(inputs.params ?? {})]);
  const workspaces = new Map(plan.workspaces.map(({ name, optional }) => [name, run === undefined && !optional]));
  for (const name of [...(run?.workspaces ?? []), ...(inputs.workspaces ?? [])]) workspaces.set(name, true);
  const runName = inputs.runName ?? (run ? run.name + run.nameSuffix : `${plan.name}-run`);
  const context = new Map([
    ['pipeline.name', run?.embedsPipeline === true ? runName : plan.name],
    ['pipelineRun.name', runName],
    ['pipelineRun.namespace', inputs.namespace ?? run?.namespace ?? 'default'],
    ['pipelineRun.uid', inputs.uid ?? '00000000-0000-0000-0000-000000000000'],
  ]);
  const params = new Map(given);
  const bindings = { params, workspaces, context };
  const abortForDefaults = expandDefaults(plan, params);
  // Tekton replaces params first, so context and workspace variables inside them are replaced too.
  const expand = (text: string): string =>
    renderText(parseTemplate(text), ({ target }) =>
      target.kind === 'param' ? undefined : boundValue(bindings, target),
    );
  for (const [name, value] of params)
    if (typeof value !== 'string' || value.includes('$(')) params.set(name, mapValue(value, expand));
  return { bindings, abort: abortForInputs(plan, given, bindings) ?? abortForDefaults };
}
