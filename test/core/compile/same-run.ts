/** Runs a pipeline and its compiled form on the host executor, with real scripts, and compares what they did. */
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { compileSnapshot } from '../../../src/core/compile/compile.ts';
import { singleQuoted } from '../../../src/core/compile/shell.ts';
import { outcomeOf } from '../../../src/core/engine/outcome.ts';
import { selectPlan } from '../../../src/core/engine/select-plan.ts';
import { hostExecutor } from '../../../src/runner/executors/host-executor.ts';
import { execute } from '../../../src/runner/scheduling/execute.ts';
import { SecretMask } from '../../../src/runner/secret-mask.ts';
import { findingsOn } from '../../support/findings.ts';
import { snapshotOfText } from '../../support/pipelines.ts';

/**
 * A step that logs its params, then writes and ends as the scenario says. Params reach it in the three usual ways,
 * taken in turn: inside the script, through env, and as arguments.
 */
export function scriptedStep(name, params, results, way = 0) {
  const operands = params.flatMap(({ name, type, properties }) => {
    if (type === 'object') return Object.keys(properties).map((key) => `$(params.${name}.${key})`);
    return type === 'array' ? `$(params.${name}[*])` : `$(params.${name})`;
  });
  const asArguments = way % 3 === 2 || params.some(({ type }) => type === 'array');
  const inEnv = !asArguments && way % 3 === 1 ? operands.map((value, index) => ({ name: `P${index}`, value })) : [];
  const words = inEnv.length > 0 ? inEnv.map(({ name }) => `"$${name}"`) : operands.map((each) => `'${each}'`);
  const script = [
    `line=; for each in ${asArguments ? '"$@"' : words.join(' ')}; do line="$line<$each>"; done`,
    'printf "%s %s;;" "$AUTHORED" "$line" >>"$SCENARIO_FOLDER/log"',
    'own="$SCENARIO_FOLDER/task-$AUTHORED"',
    '[ ! -e "$own-$1" ] || own="$own-$1"',
    '[ ! -e "$own" ] || . "$own"',
    ...results.map(({ name }) => `[ -z "\${R_${name}+set}" ] || printf %s "$R_${name}" >"$(results.${name}.path)"`),
    '[ "$STATUS" != Failed ]',
  ].join('\n');
  const env = [{ name: 'AUTHORED', value: name }, ...inEnv];
  return { name: 'work', image: 'busybox', env, ...(asArguments && { args: operands }), script };
}

/**
 * Writes how each task ends, as a file that its scripted step reads. A run of a matrix is listed as
 * `TASK-FIRSTARGUMENT`.
 */
function writeEndings(folder, tasks) {
  for (const [name, { status, results = {} }] of Object.entries(tasks)) {
    const written = Object.entries(results).filter(([, value]) => value !== null);
    const lines = written.map(
      ([result, value]) => `R_${result}=${singleQuoted(typeof value === 'string' ? value : JSON.stringify(value))}`,
    );
    writeFileSync(join(folder, `task-${name}`), [`STATUS=${status}`, ...lines].join('\n'));
  }
}

/**
 * Takes timing out of a run: an authored step ends only when nothing else can move, and in the scenario's order.
 * `after` gets, for each authored task, those that had ended when it started.
 */
function withFinishOrder(executor, order, after) {
  const held = [];
  const ended = new Set();
  let open = 0;
  const rank = ({ name }) => (order.includes(name) ? order.indexOf(name) : order.length);
  const release = () =>
    setImmediate(() => {
      if (held.length === 0 || held.length < open) return;
      held.sort((a, b) => rank(a) - rank(b) || a.name.localeCompare(b.name));
      const next = held.shift();
      ended.add(next.name);
      next.resolve();
    });
  return {
    ...executor,
    async openPod(...settings) {
      open++;
      const pod = await executor.openPod(...settings);
      return {
        start(spec, output, signal) {
          const started = pod.start(spec, output, signal);
          const name = spec.env.get('AUTHORED');
          if (name === undefined) return started;
          after[name] ??= [...ended].sort((a, b) => a.localeCompare(b));
          const hold = (exit) =>
            new Promise((resolve) => {
              held.push({ name, resolve: () => resolve(exit) });
              release();
            });
          return { ...started, exit: started.exit.then(hold) };
        },
        async close() {
          await pod.close();
          open--;
          release();
        },
      };
    },
  };
}

export async function observe(text, semantics, { tasks = {}, finishOrder = [], ...inputs }, folder, tekton?) {
  const snapshot = snapshotOfText(text, undefined, tekton);
  const log = join(folder, 'log');
  const after = {};
  rmSync(log, { force: true });
  writeEndings(folder, tasks);
  const { execution } = await execute(
    { plan: selectPlan(snapshot, semantics, undefined), scenario: inputs, workspaces: new Map(), standalone: false },
    {
      snapshot,
      featureFlags: {},
      jobs: 1000,
      temporaryFolder: folder,
      mask: new SecretMask(),
      makeExecutor: (scratch) =>
        withFinishOrder(hostExecutor({ ...process.env, SCENARIO_FOLDER: folder }, scratch.root), finishOrder, after),
      report() {},
    },
  ).ended;
  const { status, reason, results } = outcomeOf(execution.state);
  const steps = existsSync(log) ? readFileSync(log, 'utf8').split(';;').slice(0, -1).sort() : [];
  return { status, reason, results, steps, after };
}

export const compiled = (text, semantics = []) => compileSnapshot(snapshotOfText(text), { semantics })[0].text;

/** Compiles, and expects that a stock cluster takes the output and that compiling it again changes nothing. */
export function expectStock(text, semantics = [], featureFlags = {}) {
  const output = compiled(text, semantics);
  const findings = findingsOn(output, '', { featureFlags });
  const isRefused = ({ rule, severity }) =>
    /^(?:admission|proposal)\//.test(rule) || (severity === 'error' && !rule.startsWith('flow/'));
  expect(
    findings.filter(isRefused).map(({ rule, message }) => `${rule}: ${message}`),
    output,
  ).toEqual([]);
  expect(compiled(output)).toBe(output);
  return output;
}

/** Expects the source and the output to do the same in a scenario. Returns what the source did. */
export async function expectSameRun(source, output, semantics, scenario, folder, tekton?) {
  const wanted = await observe(source, semantics, scenario, folder, tekton);
  const got = await observe(output, [], scenario, folder, tekton);
  const context = `${semantics} ${JSON.stringify(scenario)}\n${source}\n---\n${output}`;
  // Which tasks start beside one that cannot depends on when each became ready, which an added pod changes.
  if (wanted.reason === 'PipelineValidationFailed') {
    expect(got.status, context).toBe('Failed');
    return wanted;
  }
  // A task whose guard moved to its steps does not count as skipped.
  const mayBeHollow = output.includes("plumbline: the task's guard") || output.includes('.results.found)');
  const reason =
    mayBeHollow && wanted.reason === 'Completed' && got.reason === 'Succeeded' ? wanted.reason : got.reason;
  expect({ ...got, reason }, context).toEqual(wanted);
  return wanted;
}
