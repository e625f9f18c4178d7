/** Writes covering scenarios as a test file, with the pipeline's present outcomes as its expectations. */
import type * as Yaml from 'yaml';
import type { Example } from '../analysis/analysis.ts';
import { withoutEmptyKeys } from '../analysis/scenario-of.ts';
import { outcomeOf } from '../engine/outcome.ts';
import { holdsPlaceholder, missingParams } from '../engine/placeholders.ts';
import type { Plan } from '../engine/plan.ts';
import type { Scenario } from '../engine/scenario.ts';
import { NEWEST } from '../tekton/releases.ts';
import { own, stringsIn, type Value } from '../tekton/value.ts';
import { listOf, quote } from '../text/wording.ts';

const MOST_NAMED = 3;
const GENERATED =
  ' Written by plumbline test --generate. It expects what the pipeline did then, right or wrong: read it once.';

function nameOf({ params, workspaces, tasks, namespace, runName }: Scenario): string {
  const is = (label: string, value: Value | null): string[] => {
    if (value === null) return [`${label} is not written`];
    return stringsIn(value).some(holdsPlaceholder)
      ? []
      : [
          `${label} is ${value.length === 0 ? 'empty' : typeof value === 'string' ? value.replace(/\s/g, ' ') : quote(value)}`,
        ];
  };
  const listed = Object.entries(tasks ?? {});
  const parts = [
    ...listed.flatMap(([task, { status }]) => (status === 'Failed' ? `${task} fails` : [])),
    ...Object.entries(params ?? {}).flatMap(([name, value]) => is(name, value)),
    ...(workspaces ?? []).map((name) => `${name} is bound`),
    ...listed.flatMap(([task, { results }]) =>
      Object.entries(results ?? {}).flatMap(([name, value]) => is(`${task}.${name}`, value)),
    ),
    ...(namespace === undefined ? [] : is('the namespace', namespace)),
    ...(runName === undefined ? [] : is("the run's name", runName)),
  ];
  if (parts.length === 0) return 'the defaults';
  return listOf(
    parts.length > MOST_NAMED ? [...parts.slice(0, MOST_NAMED - 1), `${parts.length - MOST_NAMED + 1} more`] : parts,
  );
}

function expectationOf({ state }: Example): object {
  const { reason, tasks, results } = outcomeOf(state);
  const states = Object.entries(tasks).map(
    ([name, task]) =>
      [name, task.state === 'Skipped' ? { state: task.state, skipReason: task.skipReason } : task.state] as const,
  );
  return withoutEmptyKeys({
    reason,
    tasks: Object.fromEntries(states),
    results: Object.fromEntries(state.plan.results.map(({ name }) => [name, own(results, name) ?? null])),
  });
}

/** `files` are relative to where the text will be saved. */
export function testFileText(
  plan: Plan,
  examples: readonly Example[],
  files: readonly string[],
  { comment = GENERATED, title }: { readonly comment?: string; readonly title?: string } = {},
): string {
  const shared = Object.fromEntries(
    Object.entries(missingParams(plan, {})).filter(([name]) =>
      examples.every(({ scenario }) => own(scenario.params, name) !== undefined),
    ),
  );
  const taken = new Map<string, number>();
  const tests = examples.map((example) => {
    const params = Object.entries(example.scenario.params ?? {}).filter(
      ([name, value]) => quote(value) !== quote(own(shared, name) ?? null),
    );
    const scenario = withoutEmptyKeys({ ...example.scenario, params: Object.fromEntries(params) });
    const name = title ?? nameOf(scenario);
    taken.set(name, (taken.get(name) ?? 0) + 1);
    return {
      name: taken.get(name) === 1 ? name : `${name} (${taken.get(name)})`,
      ...scenario,
      expect: expectationOf(example),
    };
  });
  const yaml = require('yaml') as typeof Yaml;
  const content = withoutEmptyKeys({
    version: 1,
    files,
    pipeline: (plan.runResource ?? plan.owner).name,
    tekton: plan.tekton === NEWEST ? undefined : plan.tekton,
    semantics: plan.semantics,
    params: shared,
    tests,
  });
  const document = new yaml.Document(content, { version: '1.1', aliasDuplicateObjects: false });
  document.commentBefore = comment;
  yaml.visit(document, {
    Map(_, map) {
      map.flow = map.has('skipReason') && map.has('state');
    },
  });
  return document.toString({ lineWidth: 0, flowCollectionPadding: false });
}
