import type { Scenario } from '../core/engine/scenario.ts';
import type { Finding } from '../core/rules/rule.ts';
import { type Location, locationOf } from '../core/text/span.ts';

/** A finding as `check --format json` prints it and the library returns it. */
export interface FindingJson extends Location {
  readonly rule: string;
  readonly severity: 'error' | 'warning' | 'info';
  readonly message: string;
  /** The text beside the underline at the finding's own place. */
  readonly label?: string;
  readonly pipeline?: string;
  readonly task?: string;
  readonly related?: readonly (Location & { readonly label: string })[];
  readonly help?: string;
  /** A scenario in which it happens. */
  readonly witness?: Scenario;
}

export function findingJson(finding: Finding): FindingJson {
  const { rule, severity, message, place, label, pipeline, task, related, help, witness } = finding;
  return {
    rule,
    severity,
    message,
    ...locationOf(place),
    label,
    pipeline,
    task,
    related: related?.length ? related.map((each) => ({ ...locationOf(each.place), label: each.label })) : undefined,
    help,
    witness: witness?.scenario,
  };
}
