/** The config that `init` writes. What the repository shows is set, and the rest is a comment to take up. */
import type { RepositoryFacts } from '../core/project/repository-facts.ts';
import type { CheckResult } from '../core/rules/check.ts';
import { countOf, shortList } from '../core/text/wording.ts';
import { oneLine } from './style.ts';

/** A setting with the sentences that go above it. One that is not `isSet` is commented out. */
interface Entry {
  readonly comment: readonly string[];
  readonly lines: readonly string[];
  readonly isSet?: boolean;
}

/** A path is the repository's text, so it is always quoted, with all but plain characters escaped. */
function yamlString(text: string): string {
  return JSON.stringify(text).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function ofRelease({ releases }: RepositoryFacts): Entry {
  const [only, other] = releases;
  const why = 'The release of Tekton on your cluster. Older ones skip tasks differently.';
  if (only !== undefined && other === undefined)
    return {
      comment: [why, `This is the one that ${only[1]} installs.`],
      lines: [`tekton: ${yamlString(only[0])}`],
      isSet: true,
    };
  const hint =
    only === undefined ? '"tkn version" prints it.' : `The files here install ${shortList([...releases.keys()])}.`;
  return {
    comment: [why, `${hint} Without it, the newest is assumed.`],
    lines: [`tekton: ${yamlString(only?.[0] ?? '1.3')}`],
  };
}

function ofFlags({ flagFiles }: RepositoryFacts): Entry {
  const [only, other] = flagFiles;
  const why = "Your cluster's feature flags. Without them, every optional feature is taken to be on.";
  if (only !== undefined)
    return { comment: [why], lines: [`featureFlags: ${yamlString(only)}`], isSet: other === undefined };
  return {
    comment: [why, 'Save them with: kubectl get configmap feature-flags -n tekton-pipelines -o yaml'],
    lines: ['featureFlags: cluster/feature-flags.yaml'],
  };
}

function ofUnknownTasks({ unchecked }: CheckResult): Entry[] {
  const [unknown, all] = [unchecked.unknowns.filter(({ kind }) => kind === 'Task').length, unchecked.taskCalls];
  if (unknown === 0) return [];
  const comment = [
    `${unknown} of ${countOf(all, 'Task call')} here ${unknown === 1 ? 'is' : 'are'} to a Task that is not in this repository, and cannot be checked.`,
    '"plumbline check --fetch" gets those that have an address. For the others, name a copy:',
  ];
  return [{ comment, lines: ['taskPaths: [../shared-tasks]'] }];
}

function ofCharts({ charts }: RepositoryFacts): Entry[] {
  if (charts.length === 0) return [];
  const comment = [
    'These Helm charts make Tekton resources, which only "plumbline check --render" sees.',
    'List the values files to render each with.',
  ];
  return [{ comment, lines: ['charts:', ...charts.map((path) => `  - {path: ${yamlString(path)}, values: []}`)] }];
}

function ofFindings({ findings }: CheckResult): Entry[] {
  const serious = findings.filter(({ severity }) => severity !== 'info');
  const errors = serious.filter(({ severity }) => severity === 'error').length;
  const warned = serious.find(({ severity }) => severity === 'warning')?.rule;
  const breaches = findings.filter(({ rule }) => rule.startsWith('when/')).length;
  const baseline = {
    comment: [
      `check reports ${countOf(errors, 'error')} and ${countOf(serious.length - errors, 'warning')} today. To fail only on new ones, run`,
      '"plumbline check --write-baseline plumbline-baseline.json", and name that file:',
    ],
    lines: ['baseline: plumbline-baseline.json'],
  };
  return [
    ...(serious.length > 0 ? [baseline] : []),
    {
      comment: [
        `Makes each breach of the guidelines for "when" an error. This repository has ${breaches === 0 ? 'none' : breaches}.`,
      ],
      lines: ['preset: when-guidelines'],
    },
    {
      comment: ['Levels are off, info, warning and error. "plumbline rules" lists the rules.'],
      lines: ['rules:', `  ${yamlString(warned ?? 'style/*')}: ${warned === undefined ? 'warning' : 'error'}`],
    },
  ];
}

export function firstConfig(facts: RepositoryFacts, result: CheckResult): string {
  const entries: Entry[] = [
    {
      comment: ['Settings for Plumbline. None is required; take the "# " off those that you want.'],
      lines: ['version: 1'],
      isSet: true,
    },
    ofRelease(facts),
    ofFlags(facts),
    ...ofUnknownTasks(result),
    ...ofCharts(facts),
    ...ofFindings(result),
    { comment: ['Paths that are not read, as in .gitignore.'], lines: ['ignore: [vendor/]'] },
  ];
  const commented = (line: string): string => `# ${oneLine(line).replace(/[\u2028\u2029]/g, ' ')}`;
  const texts = entries.map(({ comment, lines, isSet }) =>
    [...comment.map(commented), ...(isSet === true ? lines : lines.map(commented))].join('\n'),
  );
  return `${texts.join('\n\n')}\n`;
}
