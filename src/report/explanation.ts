/** What `plumbline explain` prints about one task, as text and JSON. */
import type { Example } from '../core/analysis/analysis.ts';
import type { Explanation, WayNotToRun } from '../core/analysis/explain.ts';
import { GUIDELINE_LINES, type GuidelineVerdict } from '../core/analysis/guidelines.ts';
import type { Plan } from '../core/engine/plan.ts';
import { namedScenario } from '../core/engine/scenario.ts';
import type { WorkspaceSummary } from '../core/steps/workspace-summary.ts';
import { describePlace, locationOf } from '../core/text/span.ts';
import { listOf, quote, quotedList } from '../core/text/wording.ts';
import { becauseOf, causeChain } from './causes.ts';
import { type Colors, oneLine } from './style.ts';
import { type Invocation, witnessCommand } from './witness-command.ts';
import { workspaceJson, workspaceSentences } from './workspace-text.ts';

type WithWorkspaces = Explanation & { readonly workspaces: readonly WorkspaceSummary[] };

export function conditionSentence({ task, condition, example, neverRuns }: Explanation): string {
  if (neverRuns) return 'never runs';
  if (condition === false)
    return example === undefined
      ? 'runs only on paths that cannot be modelled'
      : 'runs only after a task fails or leaves a result unwritten';
  if (condition === undefined) return 'runs under a condition that is too long to state; the ways below are its parts';
  if (!task.isFinally)
    return `runs ${condition === true ? 'always' : `when ${condition}`}, provided that no task fails first`;
  const producers = [...new Set(task.mentions.filter(({ covered }) => !covered).map(({ target }) => target.task))];
  return `runs ${condition === true ? 'always' : `when ${condition}`}${producers.length === 0 ? '' : `, provided that it gets the results of ${listOf(producers)}`}`;
}

function guidelineOutcome(verdict: GuidelineVerdict): { line: number; rule: string | undefined; text: string } {
  const { line } = verdict;
  const consumers = line === 5 ? verdict.unguarded.map(({ consumer }) => consumer.name) : [];
  const rule =
    line === 3
      ? 'when/skippable-source'
      : line === 4
        ? 'when/mixed-results'
        : consumers.length > 0
          ? 'when/unguarded-consumer'
          : undefined;
  const detail =
    line === 3
      ? ` (${quote(verdict.source.name)})`
      : consumers.length > 0
        ? `; but ${quotedList(consumers)} must cope with its absence (${rule})`
        : '';
  return {
    line,
    rule,
    text: `${line === 3 || line === 4 ? `not allowed (${rule})` : 'allowed'}, by line ${line}: ${GUIDELINE_LINES[line]}${detail}`,
  };
}

const NOT_SKIPPED: Partial<Record<WayNotToRun['verdict'], string>> = {
  'cannot-start': 'cannot start, which fails the run,',
  hangs: 'never starts, and the run hangs until its timeout,',
};

export function whyNotRun({ task }: Explanation, { example, verdict }: WayNotToRun): string {
  return `${NOT_SKIPPED[verdict] ?? 'skipped'} ${becauseOf(causeChain(example.state, task))}`;
}

export function explanationText(
  plan: Plan,
  explanation: WithWorkspaces,
  invocation: Invocation,
  colors: Colors,
): string {
  const { task, example, ways, lostTasks, lostResults, guideline, undecided } = explanation;
  const command = ({ scenario }: Example, indent: string): string =>
    colors.dim(`${indent}see it: ${oneLine(witnessCommand(plan, scenario, invocation))}`);
  const lines = [
    `${colors.bold(oneLine(task.name))} ${oneLine(conditionSentence(explanation))}.`,
    colors.dim(`  ${oneLine(describePlace(task.place))}`),
  ];
  if (example !== undefined) lines.push(command(example, '  '));
  lines.push('', colors.bold(ways.length === 0 ? 'Nothing skips it.' : 'It does not run:'));
  for (const [index, way] of ways.entries()) {
    const label = `  ${index + 1}. `;
    const indent = ' '.repeat(label.length);
    const sentence = oneLine(whyNotRun(explanation, way));
    lines.push(
      ...(way.condition === undefined
        ? [label + sentence]
        : [`${label}when ${oneLine(way.condition)}:`, indent + sentence]),
      command(way.example, indent),
    );
  }
  const names = (always: boolean): string =>
    oneLine(listOf(lostTasks.filter((lost) => lost.always === always).map((lost) => lost.task.name)));
  const losses = [
    ['always', names(true)],
    ['on some paths', names(false)],
    ['pipeline results', oneLine(listOf(lostResults))],
  ].filter(([, list]) => list !== '');
  if (losses.length > 0)
    lines.push(
      '',
      colors.bold('What goes with it when it is skipped:'),
      ...losses.map(([title, list]) => `  ${title}: ${list}`),
    );
  else if (ways.some(({ verdict }) => verdict !== 'stopping'))
    lines.push('', colors.bold('Nothing else goes with it when it is skipped.'));
  for (const summary of explanation.workspaces)
    lines.push(
      '',
      colors.bold(`In the workspace ${oneLine(quote(summary.workspace))}:`),
      ...workspaceSentences(summary).map((sentence) => `  ${oneLine(sentence)}`),
    );
  lines.push(
    '',
    `${colors.bold('The when guidelines:')} ${guideline === undefined ? 'it has no guard' : oneLine(guidelineOutcome(guideline).text)}.`,
  );
  if (undecided.length > 0)
    lines.push('', colors.yellow('Undecided within the budget:'), ...undecided.map((topic) => `  ${oneLine(topic)}`));
  return `${lines.join('\n')}\n`;
}

export function explanationJson(plan: Plan, explanation: WithWorkspaces): object {
  const { task, example, ways, lostTasks, lostResults, guideline, undecided } = explanation;
  return {
    version: 1,
    pipeline: plan.name,
    task: task.name,
    ...locationOf(task.place),
    condition: conditionSentence(explanation),
    witness: example && namedScenario(plan, example.scenario),
    skips: ways.map((way) => ({
      cause: way.verdict,
      when: way.condition,
      message: whyNotRun(explanation, way),
      witness: namedScenario(plan, way.example.scenario),
    })),
    skippedWithIt: lostTasks.map((lost) => ({ task: lost.task.name, always: lost.always })),
    lostResults,
    workspaces: explanation.workspaces.map(workspaceJson),
    guidelines: guideline && guidelineOutcome(guideline),
    undecided,
  };
}
