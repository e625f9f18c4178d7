import { checkSnapshot } from '../../src/core/rules/check.ts';
import { snapshotOfText } from './pipelines.ts';

/** The findings on a text whose rule starts with `prefix`. */
export const findingsOn = (text, prefix = '', settings = {}) =>
  checkSnapshot(snapshotOfText(text), settings).filter(({ rule }) => rule.startsWith(prefix));

/** Each as "rule task", for short expectations. */
export const briefly = (findings) => findings.map(({ rule, task }) => [rule, task].filter(Boolean).join(' '));
