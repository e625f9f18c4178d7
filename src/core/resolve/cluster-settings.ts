/**
 * Signs in a repository that its cluster is not a stock one. A setting can stand in a ConfigMap, a TektonConfig, a chart's
 * values or the text of a patch, so it is found by its line. That shows what the authors count on, and not what holds.
 */
import { matchesOf } from '../text/matches.ts';
import { memoize } from '../text/memoize.ts';
import type { SourceFile, Span } from '../text/span.ts';

/** Each setting, with a pattern for the value that a stock cluster has. */
const STOCK_VALUES = {
  'default-task-run-workspace-binding': /^$/,
  'default-timeout-minutes': /^60$/,
  coschedule: /^workspaces$/,
};

export type SettingName = keyof typeof STOCK_VALUES;

export interface ChangedSetting {
  readonly name: SettingName;
  readonly place: Span;
}

export const MENTIONS_SETTING = new RegExp(Object.keys(STOCK_VALUES).join('|'));
/** As a key, also within JSON on one line, and not in a comment or as the end of a longer key. */
const SETTING = new RegExp(
  String.raw`(?<![\w./-])(${MENTIONS_SETTING.source})(?<!#.{0,200})\\?["']?: *(?:\\?["'])?([^\s"'\\,}]*)`,
  'g',
);

export const changedSettingsIn = memoize((file: SourceFile): ChangedSetting[] =>
  (MENTIONS_SETTING.test(file.text) ? matchesOf(file.text, SETTING) : []).flatMap(
    ({ 1: key = '', 2: value = '', index: start }) => {
      const name = key as SettingName;
      return STOCK_VALUES[name].test(value) ? [] : { name, place: { file, start, end: start + key.length } };
    },
  ),
);
