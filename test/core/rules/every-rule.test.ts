import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { snapshotOf } from '../../../src/core/resolve/contents.ts';
import { checkSnapshot } from '../../../src/core/rules/check.ts';
import { RULES } from '../../../src/core/rules/registry.ts';
import { parseVersion } from '../../../src/core/tekton/releases.ts';
import { decode } from '../../../src/host/encoding.ts';
import { findingsText } from '../../../src/report/findings-text.ts';
import { colorsFor } from '../../../src/report/style.ts';
import { ROOT } from '../../support/cases.ts';
import { findingsIn } from '../../support/findings.ts';

// What these rules report cannot be written in a page of text; tests of their own cover them.
const WITHOUT_DOC_EXAMPLES = [
  'flow/undecided',
  'wiring/fetch-failed',
  'yaml/encoding',
  'yaml/limit',
  'yaml/render-failed',
  'yaml/unreadable',
];
const WITHOUT_FIXTURE = ['flow/undecided', 'wiring/fetch-failed', 'yaml/render-failed', 'yaml/unreadable'];

const sections = new Map(
  readdirSync(join(ROOT, 'docs/rules')).flatMap((page) =>
    readFileSync(join(ROOT, 'docs/rules', page), 'utf8')
      .split(/^## /m)
      .filter((section) => /^\w+\/[\w-]+\n/.test(section))
      .map((section) => [section.slice(0, section.indexOf('\n')), section]),
  ),
);

/** A first line such as `# config: {semantics: [tep-0007]}` gives settings, and `# .tekton/a.yaml` a path. */
function check(id, bytes) {
  const file = { path: 'example.yaml', ...decode(Buffer.from(bytes)) };
  const [, path] = /^# (\.tekton\/.*)/.exec(file.text) ?? [];
  if (path !== undefined) return findingsIn({ [path]: file.text, '.git/HEAD': '', 'README.md': '' });
  const settings = parse(/^# config: (.*)/.exec(file.text)?.[1] ?? '{}');
  const { level } = RULES.find((rule) => rule.id === id);
  const tekton = settings.tekton && parseVersion(String(settings.tekton)).version;
  return checkSnapshot(snapshotOf([file], tekton), { ...settings, rules: level === 'off' ? { [id]: 'warning' } : {} });
}

const examples = (id, kind) =>
  [...sections.get(id).matchAll(/^```yaml (bad|good)\n([^]*?)^```$/gm)]
    .filter((match) => match[1] === kind)
    .map((match) => match[2]);

test('the manual has a section for each rule, and no other', () => {
  expect([...sections.keys()].sort((a, b) => (a < b ? -1 : 1))).toEqual(RULES.map(({ id }) => id));
});

describe.each(RULES.map(({ id }) => id))('%s', (id) => {
  test('stands in the file that its id names', () => {
    expect(existsSync(join(ROOT, 'src/core/rules', `${id}.rule.ts`))).toBe(true);
  });

  if (!WITHOUT_DOC_EXAMPLES.includes(id)) {
    test("is silent on the manual's good examples, as are all errors", () => {
      expect(examples(id, 'good')).not.toHaveLength(0);
      for (const text of examples(id, 'good')) {
        const found = check(id, text).filter(({ rule, severity }) => rule === id || severity === 'error');
        expect(found.map(({ message }) => message)).toEqual([]);
      }
    });

    test("reports the manual's bad examples", () => {
      expect(examples(id, 'bad')).not.toHaveLength(0);
      for (const text of examples(id, 'bad')) expect(check(id, text).map(({ rule }) => rule)).toContain(id);
    });
  }

  if (!WITHOUT_FIXTURE.includes(id)) {
    test('prints what its fixture expects', async () => {
      const fixture = join(ROOT, 'test/core/rules/fixtures', id);
      const found = check(id, readFileSync(`${fixture}.yaml`)).filter(({ rule }) => rule === id);
      expect(found).not.toHaveLength(0);
      const unchecked = { files: [], unknowns: [], taskCalls: 0, inheritingTasks: 0 };
      const report = { findings: found, totals: { files: 1, resources: 1, hidden: 0 }, unchecked };
      const text = findingsText(report, true, { wordsFor: () => ['example.yaml'] }, colorsFor(false));
      await expect(text.replace(/\nBy rule:[^]*$/, '')).toMatchFileSnapshot(`${fixture}.txt`);
    });
  }
});
