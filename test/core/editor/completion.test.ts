import { describe, expect, test } from 'vitest';
import { completionAt } from '../../../src/core/editor/completion/complete.ts';
import { edited, editing } from '../../support/editing.ts';
import { findingsIn } from '../../support/findings.ts';

function complete(where) {
  const { file, offset, snapshot, project, texts } = editing(...where);
  const { word, suggestions = [] } = completionAt(file, offset, snapshot, project.planContext) ?? {};
  return { labels: suggestions.map(({ label }) => label), suggestions, word, texts };
}
const P = 'pipeline.yaml';

describe('fields and their values', () => {
  test.each([
    [
      'a new key of a task',
      [P, '      runAfter: [push]', '      ret‸'],
      ['retries', 'runAfter', 'when'],
      ['name', 'image', 'taskSpec'],
    ],
    ['an empty line', [P, '      runAfter: [push]', '      ‸'], ['runAfter'], ['tasks']],
    [
      'a key within braces that are still open',
      [P, '{input: $(params.publish), operator: in, values: ["yes"]}', '{input: a, op‸'],
      ['operator', 'values'],
      ['input'],
    ],
    ['a step', ['task.yaml', '      image: golang', '      ‸'], ['image', 'env', 'onError'], ['script', 'resources']],
    ['an operator', [P, 'operator: in', 'operator: ‸'], ['in', 'notin'], []],
    ['a boolean', ['task.yaml', '{name: source}', '{name: source, optional: ‸}'], ['true'], []],
    ['a kind', ['task.yaml', 'kind: Task', 'kind: ‸'], ['Task', 'Pipeline'], ['Trigger']],
    [
      "a resolver's params",
      [P, '{name: build}', '{resolver: git, params: [{name: ‸}]}'],
      ['pathInRepo', 'url'],
      ['mode'],
    ],
    [
      "an enum's values",
      [P, '- name: url\n          value: $(params.url)', '- name: mode\n          value: ‸'],
      ['fast', 'slow'],
      [],
    ],
  ])('%s', (_, where, offered, withheld) => {
    const { labels } = complete(where);
    expect(labels).toEqual(expect.arrayContaining(offered));
    expect(labels.filter((label) => withheld.includes(label))).toEqual([]);
  });

  test.each([
    ['a line of a script', ['task.yaml', 'git clone $(params.url) .', 'gi‸']],
    ['a comment', [P, '  finally:', '  # tas‸\n  finally:']],
    ["YAML that is not Tekton's", ['a.yaml', 'b', '‸', { 'a.yaml': 'apiVersion: v1\nkind: Pod\nspec:\n  b' }]],
  ])('nothing in %s', (_, where) => {
    expect(complete(where).labels).toEqual([]);
  });
});

describe('names', () => {
  test.each([
    ['Tasks', [P, '{name: build}', '{name: b‸}'], ['build']],
    ['tasks that make no circle', [P, '    - name: push\n', '    - name: push\n      runAfter: [‸\n'], ['make']],
    ['tasks on a line of their own', [P, 'runAfter: [push]', 'runAfter:\n        - push\n        - ‸'], ['make']],
    [
      "the pipeline's workspaces",
      [P, '        - name: source\n', '        - name: source\n          workspace: ‸\n'],
      ['source'],
    ],
    [
      'params, required ones first',
      [P, '- name: url\n          value', '- name: ‸\n          value'],
      ['url', 'flags', 'mode'],
    ],
    ["a run's params that are not given yet", ['run.yaml', 'value: origin}', 'value: origin}, {name: ‸}'], ['publish']],
  ])('%s', (_, where, expected) => {
    expect(complete(where).labels).toEqual(expected);
  });

  test('a new item of params is offered whole', () => {
    const [first] = complete([P, '- name: url\n          value: $(params.url)', '- ‸']).suggestions;
    expect(first).toMatchObject({ label: 'url', detail: 'required', text: 'name: url\n  value: ' });
  });
});

describe('within $(…)', () => {
  const PLACES = [
    [
      'a param of a task',
      [P, 'value: $(tasks.make.results.image)', 'value: $(‸'],
      ['params.url', 'tasks.make.results.image', 'tasks.make.results.tags[0]'],
      ['tasks.make.status', 'results.image.path', 'tasks.make.results.tags[*]'],
    ],
    [
      'a text around it',
      [P, 'value: $(tasks.make.results.image)', 'value: "a $(tasks.‸) b"'],
      ['tasks.make.results.tags[0]'],
      ['tasks.make.results.tags[*]'],
    ],
    [
      'a guard of the first task',
      [P, 'input: $(params.publish)', 'input: $(‸)'],
      ['params.publish', 'workspaces.source.bound'],
      ['tasks.make.results.image'],
    ],
    [
      'a finally task',
      [P, '$(tasks.make.status)', '$(‸)'],
      ['tasks.status', 'tasks.push.reason', 'tasks.make.results.image'],
      [],
    ],
    [
      'a script',
      ['task.yaml', '$(params.url) .', '$(‸'],
      ['params.url', 'params.flags[0]', 'results.image.path', 'workspaces.source.path', 'context.taskRun.name'],
      ['params.flags[*]', 'context.pipelineRun.name'],
    ],
    ['an item of args', ['task.yaml', 'image: golang', 'image: golang\n      args: ["$(‸"]'], ['params.flags[*]'], []],
    [
      'an embedded script',
      [P, '$(params.image) $(params.url)', '$(par‸'],
      ['params.image', 'params.url', 'context.pipelineRun.name'],
      ['params.how', 'tasks.status'],
    ],
    [
      "the pipeline's results",
      [P, '  finally:', '  results: [{name: out, value: "$(‸)"}]\n  finally:'],
      ['tasks.make.results.image'],
      ['params.url'],
    ],
  ];

  test.each(PLACES)('in %s', (_, where, offered, withheld) => {
    const { labels } = complete(where);
    expect(labels).toEqual(expect.arrayContaining(offered));
    expect(labels.filter((label) => withheld.includes(label))).toEqual([]);
  });

  test.each(PLACES)('check finds fault with none that is offered in %s', (_, where) => {
    const { suggestions, word, texts } = complete(where);
    const faults = suggestions.flatMap(({ text }) =>
      findingsIn(edited(texts, [{ ...word, text }]))
        .filter(
          ({ rule, severity }) =>
            /^(?:yaml|admission|wiring)\//.test(rule) && severity !== 'info' && rule !== 'wiring/extra-param',
        )
        .map(({ message }) => `${text} ${message}`),
    );
    expect(faults).toEqual([]);
  });

  test("in a Pipeline, an embedded Task's script has only the params that it or the Pipeline declares", () => {
    const { labels } = complete([P, '$(params.url)\n        params: [{name: image}]', '$(‸']);
    expect(labels.filter((label) => label.startsWith('params.'))).toEqual(['params.url', 'params.publish']);
  });

  test('nothing where Tekton replaces nothing', () => {
    expect(complete([P, 'runAfter: [push]', 'runAfter: ["$(‸)"]']).labels).toEqual([]);
  });
});
