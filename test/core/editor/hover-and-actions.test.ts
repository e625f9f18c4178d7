import { describe, expect, test } from 'vitest';
import { actionsFor } from '../../../src/core/editor/actions.ts';
import { outlineOf, skippableTasksIn } from '../../../src/core/editor/outline.ts';
import { Subjects } from '../../../src/core/editor/subject.ts';
import { hoverText, skipHint } from '../../../src/report/hover-text.ts';
import { edited, editing, FILES, PIPELINE, TASK } from '../../support/editing.ts';
import { findingsIn } from '../../support/findings.ts';

const [P, T] = ['pipeline.yaml', 'task.yaml'];

function hover(...where) {
  const { project, file, offset } = editing(...where);
  return hoverText(new Subjects(project).at(file, offset));
}

describe('hover', () => {
  test.each([
    ['a task', [P, 'name: ma‸ke'], ['**make** runs when publish is "yes"', 'Lost with make:\n\n- push and announce']],
    ['a task where it is named', [P, '[pu‸sh]'], ["skipped because it needed make's result image"]],
    ['a guard', [P, 'operator: i‸n'], ['This skips **make** when publish is not "yes".', '- push and announce']],
    [
      'a result',
      [P, 'results.ima‸ge'],
      [
        'written by make, with the Task "build"',
        'only ever "app"',
        'when make is skipped, which it is when publish is not "yes"',
      ],
    ],
    [
      'a param',
      [P, '$(params.ur‸l)'],
      ['in the Pipeline "release"', '- type: string\n- required', '"origin" (run.yaml:6:'],
    ],
    ['a param with a default', [T, 'mo‸de'], ['default: "fast"', 'one of: "fast", "slow"']],
    ['a Task', [P, '{name: bu‸ild}'], ['params: flags, url (required), mode']],
    ['a field', [P, 'runAf‸ter'], ['**runAfter**: The tasks to wait for']],
  ])('on %s', (_, where, texts) => {
    const shown = hover(...where);
    for (const text of texts) expect(shown).toContain(text);
  });

  test("a pipeline's text stays text", () => {
    const shown = hover(T, 'name: ur‸l', 'name: ur‸l', {
      [T]: TASK.replace('Where the *source* is.', '"![x](https://a.example/x) <img src=x>"'),
    });
    expect(shown).toContain(String.raw`!\[x](https\://a.example/x) \<img src=x>`);
  });

  test('nothing on a field of another kind of document', () => {
    expect(hover('a.yaml', 'ima‸ge', 'ima‸ge', { 'a.yaml': 'apiVersion: v1\nkind: Pod\nimage: a\n' })).toBe('');
  });
});

describe.each(['\n', '\r\n'])('an action mends its finding, with the line break %j', (lineBreak) => {
  test.each([
    [
      'wiring/missing-param',
      P,
      '      params:\n        - name: url\n          value: $(params.url)\n',
      '',
      'Pass "url"',
      'value: $(params.url)',
    ],
    ['wiring/missing-param', 'run.yaml', '[{name: url, value: origin}]', '[]', 'Pass "url"', 'name: url'],
    [
      'wiring/missing-workspace',
      P,
      '      workspaces:\n        - name: source\n',
      '',
      'Bind "source"',
      'workspace: source',
    ],
    ['admission/unknown-reference', P, '[push]', '[psuh]', 'Change to "push"', '[push]'],
    ['admission/unknown-field', P, 'runAfter', 'runafer', 'Change to "runAfter"', 'runAfter'],
    ['wiring/undeclared-result', P, 'results.image', 'results.imge', 'Change to "image"', 'results.image)'],
    ['wiring/unknown-task', P, '{name: build}', '{name: biuld}', 'Change to "build"', '{name: build}'],
    ['proposal/operator', P, 'operator: in', 'operator: In', 'Fix this', 'operator: in'],
    ['flow/skip-cascade', P, '', '', 'Give "push" the guard of "make"', 'input: $(params.publish)'],
    ['flow/skip-cascade', P, '', '', 'Ignore', '# plumbline-ignore: flow/skip-cascade TODO'],
    [
      'wiring/literal-reference',
      T,
      'printf app',
      'ls $(workspaces.other.path); printf app',
      'Ignore',
      `TODO: say why${lineBreak}      script: |`,
    ],
  ])('%s in %s, number %#', (rule, path, from, to, title, shown) => {
    const texts = { ...FILES, [path]: FILES[path].replace(from, to).replaceAll('\n', lineBreak) };
    const action = findingsIn(texts, rule)
      .flatMap(actionsFor)
      .find((each) => each.title.startsWith(title));
    const mended = edited(texts, action.edits);
    expect(mended[path]).toContain(shown);
    expect(mended[path].replaceAll(lineBreak, '')).not.toMatch(/[\r\n]/);
    expect(findingsIn(mended).filter((each) => each.rule === rule || each.severity === 'error')).toEqual([]);
  });
});

test('the outline has the parts of a resource, and a hint marks each task that can be skipped', () => {
  const { file, snapshot, project } = editing(P, PIPELINE);
  expect(outlineOf(file, snapshot)[0].parts.map(({ named }) => named.name)).toEqual([
    'url',
    'publish',
    'source',
    'make',
    'push',
    'announce',
    'report',
  ]);
  expect(
    skippableTasksIn(file, snapshot, project.planContext).map((each) => `${each.task.name} ${skipHint(each)}`),
  ).toEqual(['make can be skipped by its guard', 'push can be skipped with make', 'announce can be skipped with make']);
});
