import { own } from '../tekton/value.ts';
import { InputError } from '../text/input-error.ts';
import type { Span } from '../text/span.ts';
import { suggestion } from '../text/suggest.ts';
import { quote } from '../text/wording.ts';
import { RULES } from './registry.ts';
import type { Level, Rule, Severity } from './rule.ts';

export interface LevelSettings {
  readonly preset?: 'when-guidelines';
  /** By a rule's id, or by a group as `GROUP/*`. */
  readonly rules?: Readonly<Record<string, Level>>;
  /** Finds a key in the config that these come from. */
  readonly locate?: (path: readonly string[], part?: 'key') => Span | undefined;
}

const RANKS: Readonly<Record<Severity, number>> = { info: 0, warning: 1, error: 2 };

function groupPattern(rule: Rule): string {
  return rule.id.replace(/\/.*/, '/*');
}

/** Every name that the config can give a level to: each rule's id, and each group as `GROUP/*`. */
function rulePatterns(): string[] {
  return [...RULES.map((rule) => rule.id), ...new Set(RULES.map(groupPattern))];
}

export function checkLevelSettings({ rules, locate }: LevelSettings): void {
  const known = rulePatterns();
  const unknown = Object.keys(rules ?? {}).find((id) => !known.includes(id));
  if (unknown === undefined) return;
  throw new InputError(`there is no rule ${quote(unknown)}`, {
    place: locate?.(['rules', unknown], 'key'),
    help: suggestion(unknown, known),
  });
}

/** The level set for a rule wins over the level set for its group, which wins over the preset. */
export function givenLevelOf(rule: Rule, { preset, rules }: LevelSettings): Level | undefined {
  const fromPreset = preset === 'when-guidelines' && groupPattern(rule) === 'when/*' ? 'error' : undefined;
  return own(rules, rule.id) ?? own(rules, groupPattern(rule)) ?? fromPreset;
}

export function levelOf(rule: Rule, settings: LevelSettings): Level {
  return givenLevelOf(rule, settings) ?? rule.level;
}

export function capped(level: Severity, atMost: Severity | undefined): Severity {
  return atMost !== undefined && RANKS[atMost] < RANKS[level] ? atMost : level;
}
