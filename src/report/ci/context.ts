/** What the formats for code hosts share. Their paths are relative to the repository's root, as the hosts expect. */
import type * as Crypto from 'node:crypto';
import { identitiesOf } from '../../core/formats/baseline.ts';
import type { Finding } from '../../core/rules/rule.ts';
import { type Invocation, witnessCommand } from '../witness-command.ts';

export interface CiContext {
  readonly root: string;
  readonly invocation: Invocation;
}

export function fingerprintsOf(findings: readonly Finding[], root: string): string[] {
  const { createHash } = require('node:crypto') as typeof Crypto;
  return identitiesOf(findings, root).map((identity) =>
    createHash('sha256').update(identity).digest('hex').slice(0, 32),
  );
}

export function notesOf({ witness, help }: Finding, { invocation }: CiContext): string[] {
  return [
    ...(witness ? [`See it: ${witnessCommand(witness.plan, witness.scenario, invocation)}`] : []),
    ...(help === undefined ? [] : [`Help: ${help}`]),
  ];
}
