/** The results of `plumbline test`, as text, JUnit XML and JSON. */
import { type PlannedTask, taskNamed } from '../core/engine/plan.ts';
import { namedScenario } from '../core/engine/scenario.ts';
import { hasEnded, type RunState, stateOf } from '../core/engine/state.ts';
import type { Mismatch } from '../core/testing/expectations.ts';
import type { SuiteResult, TestResult } from '../core/testing/suite.ts';
import { locationOf } from '../core/text/span.ts';
import { quote } from '../core/text/wording.ts';
import { becauseOf, causeChain, describeFailure, describeGuardCheck } from './causes.ts';
import { renderDiagnostic } from './diagnostic.ts';
import { describeDecision } from './event-report.ts';
import { runNotes } from './run-notes.ts';
import { type Colors, colorsFor, oneLine, printable } from './style.ts';
import { type Invocation, witnessCommand } from './witness-command.ts';

export interface ReportedSuite extends SuiteResult {
  readonly invocation: Invocation;
}

const MOST_MISMATCHES = 8;

function describeTaskOutcome(state: RunState, task: PlannedTask): string {
  const current = stateOf(state, task);
  if (!hasEnded(current))
    return `${task.name} was ${current.phase === 'Skipped' ? 'skipped' : 'not started'} ${becauseOf(causeChain(state, task))}`;
  const guards = current.evidence.guards.map((check) => `; its guard ${describeGuardCheck(check)}`).join('');
  return `${current.phase === 'Failed' ? describeFailure(task, current.unwritten) : `${task.name} succeeded`}${guards}`;
}

/**
 * Describes how the task of each mismatch ended. For a mismatch about the whole run, it takes the first task that did
 * not succeed.
 */
function explainMismatches(state: RunState, mismatches: readonly Mismatch[]): string[] {
  if (state.abort !== undefined) return [`the run ended at once: ${state.abort.message}`];
  const inPhase = (phase: string): PlannedTask | undefined =>
    state.plan.tasks.find((task) => stateOf(state, task).phase === phase);
  const tasks = mismatches.flatMap(
    ({ task }) =>
      (task === undefined
        ? (inPhase('NotStarted') ?? inPhase('Failed') ?? inPhase('Skipped'))
        : taskNamed(state.plan, task)) ?? [],
  );
  return [...new Set(tasks)].map((task) => describeTaskOutcome(state, task));
}

function describeValue(value: unknown): string {
  return value === undefined || value === null ? 'nothing' : quote(value);
}

function failureSummary(result: TestResult): string {
  if (result.kind === 'invariant') return 'reason' in result.proof ? result.proof.reason : 'a run breaks it';
  return result.mismatches
    .map(({ path, expected, actual }) => `${path}: expected ${describeValue(expected)}, got ${describeValue(actual)}`)
    .slice(0, MOST_MISMATCHES)
    .join('; ');
}

function failureText(result: TestResult, invocation: Invocation, colors: Colors): string {
  const { name, place } = result;
  if (result.kind === 'invariant') {
    const { proof, plan } = result;
    const explanations =
      proof.kind === 'broken'
        ? proof.tasks.map((task): [string, string] => ['then', oneLine(describeTaskOutcome(proof.example.state, task))])
        : [];
    const command = proof.kind === 'broken' ? witnessCommand(plan, proof.example.scenario, invocation) : undefined;
    const message = `the invariant ${quote(name)} ${proof.kind === 'broken' ? 'does not hold' : 'is not proved'}`;
    return renderDiagnostic(
      {
        severity: 'error',
        message,
        places: [{ place, label: failureSummary(result) }],
        notes: [['see it', command], ...explanations],
      },
      colors,
    );
  }
  const mismatches = result.mismatches.slice(0, MOST_MISMATCHES);
  const places = mismatches.map((each) => ({
    place: each.place ?? place,
    label: `${each.path}: expected ${describeValue(each.expected)}, got ${describeValue(each.actual)}`,
  }));
  const more = result.mismatches.length - mismatches.length;
  const states = result.kind === 'test' ? [result.state] : [...new Set(mismatches.flatMap(({ state }) => state ?? []))];
  const explanations = [
    ...(result.kind === 'event' ? result.unexpected.slice(0, MOST_MISMATCHES).map(describeDecision) : []),
    ...states.flatMap((state) =>
      explainMismatches(
        state,
        mismatches.filter((each) => result.kind === 'test' || each.state === state),
      ),
    ),
  ];
  const notes = [
    ...explanations.map((explanation): [string, string] => ['why', oneLine(explanation)]),
    ...[
      ...states.flatMap((state) => runNotes(state)).slice(0, 3),
      ...(more > 0 ? [`${more} more values differ`] : []),
    ].map((note): [string, string] => ['note', oneLine(note)]),
  ];
  return renderDiagnostic({ severity: 'error', message: `the test ${quote(name)} failed`, places, notes }, colors);
}

function totalsOf(suites: readonly SuiteResult[]): { passed: number; failed: number } {
  const results = suites.flatMap((suite) => suite.results);
  const passed = results.filter((result) => result.passed).length;
  return { passed, failed: results.length - passed };
}

export function testText(suites: readonly ReportedSuite[], coverage: string, colors: Colors): string {
  const listings = suites
    .filter(({ results }) => results.length > 0)
    .map(({ testFile, results }) => {
      const lines = results.map(
        ({ name, passed, kind }) =>
          `  ${passed ? colors.green('✓') : colors.red('✗')} ${oneLine(name)}${kind === 'invariant' && passed ? colors.dim(' (on every path)') : ''}\n`,
      );
      return `${colors.bold(oneLine(testFile.file.path))}\n${lines.join('')}`;
    });
  const failures = suites.flatMap(({ results, invocation }) =>
    results.filter(({ passed }) => !passed).map((result) => failureText(result, invocation, colors)),
  );
  const { passed, failed } = totalsOf(suites);
  return [
    listings.join(''),
    ...failures,
    ...(coverage === '' ? [] : [coverage]),
    `${passed} passed, ${failed} failed\n`,
  ].join('\n');
}

function escapeXmlText(text: string): string {
  return printable(text)
    .replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/\p{Surrogate}|[\ufffe\uffff]/gu, '\uFFFD');
}

export function testJunit(suites: readonly ReportedSuite[]): string {
  const counts = (some: readonly SuiteResult[]): string => {
    const { passed, failed } = totalsOf(some);
    return `tests="${passed + failed}" failures="${failed}" errors="0"`;
  };
  const lines = suites.flatMap((suite) => {
    const path = escapeXmlText(suite.testFile.file.path);
    const cases = suite.results.map((result) => {
      const opening = `    <testcase name="${escapeXmlText(oneLine(result.name))}" classname="${path}" file="${path}" line="${locationOf(result.place).line}"`;
      if (result.passed) return `${opening}/>`;
      const detail = escapeXmlText(failureText(result, suite.invocation, colorsFor(false)));
      return `${opening}>\n      <failure message="${escapeXmlText(oneLine(failureSummary(result)))}">${detail}</failure>\n    </testcase>`;
    });
    return [`  <testsuite name="${path}" ${counts([suite])}>`, ...cases, '  </testsuite>'];
  });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="plumbline" ${counts(suites)}>`,
    ...lines,
    '</testsuites>\n',
  ].join('\n');
}

export function testJson(suites: readonly SuiteResult[]): object {
  const tests = suites
    .flatMap(({ results }) => results)
    .map((result) => ({
      name: result.name,
      kind: result.kind === 'event' ? 'test' : result.kind,
      passed: result.passed,
      ...locationOf(result.place),
      message: result.passed ? undefined : failureSummary(result),
      mismatches:
        result.kind !== 'invariant' && !result.passed
          ? result.mismatches.map(({ path, expected, actual }) => ({ path, expected, actual: actual ?? null }))
          : undefined,
      witness:
        result.kind === 'invariant' && result.proof.kind === 'broken'
          ? namedScenario(result.plan, result.proof.example.scenario)
          : undefined,
    }));
  return { version: 1, ...totalsOf(suites), tests };
}
