import { Files } from '../../src/core/files/files.ts';
import { EMPTY_HOST } from '../../src/core/files/host.ts';
import { Project } from '../../src/core/project/project.ts';
import { checkSnapshot } from '../../src/core/rules/check.ts';
import { snapshotOfText } from './pipelines.ts';

/** The findings on a text whose rule starts with `prefix`. */
export const findingsOn = (text, prefix = '', settings = {}) =>
  checkSnapshot(snapshotOfText(text, undefined, settings.tekton), settings).filter(({ rule }) =>
    rule.startsWith(prefix),
  );

/** Each as "rule task", for short expectations. */
export const briefly = (findings) => findings.map(({ rule, task }) => [rule, task].filter(Boolean).join(' '));

/** A project of these texts by their paths, with nothing on disk. */
export function projectOf(texts, options = {}) {
  const project = new Project(new Files(EMPTY_HOST, '/repo'), { paths: ['.'], ...options });
  for (const [path, text] of Object.entries(texts)) project.setText(path, text);
  return project;
}

export function findingsIn(texts, prefix = '', options = {}) {
  const { findings, crashes } = projectOf(texts, options).check();
  if (crashes.length > 0) throw crashes[0].error;
  return findings.filter(({ rule }) => rule.startsWith(prefix));
}

/** Each as "level task", for tests of one rule. */
export const levelsOn = (text, rule, options) =>
  findingsIn({ 'demo.yaml': text }, rule, options).map(({ severity, task }) =>
    [severity, task].filter(Boolean).join(' '),
  );
