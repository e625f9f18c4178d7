/** What every admission check is given, and how it records a problem. */
import { type Change, has, since } from '../tekton/differences.ts';
import type { FeatureFlags } from '../tekton/feature-flags.ts';
import type { Resource } from '../tekton/model.ts';
import type { TektonVersion } from '../tekton/releases.ts';
import type { Span } from '../text/span.ts';
import type { TextEdit } from '../text/text-edits.ts';

/** Each kind is reported by the `admission/` rule of that name. */
export type ProblemKind =
  | 'conflict'
  | 'cycle'
  | 'duplicate'
  | 'feature-flag'
  | 'invalid-cel'
  | 'invalid-name'
  | 'invalid-value'
  | 'kind'
  | 'missing-field'
  | 'misused-reference'
  | 'unknown-field'
  | 'unknown-metadata'
  | 'unknown-reference'
  | 'wrong-type';

export interface Advice {
  readonly help?: string;
  readonly related?: readonly { readonly place: Span; readonly label: string }[];
  readonly fix?: readonly TextEdit[];
  /** The thing that one edit would fix. Problems with the same origin and message are reported as one. */
  readonly origin?: object;
  /** The file's receiver drops this field, and reads the rest as it is written. */
  readonly isDropped?: boolean;
  /** The file's receiver makes of it what its author meant. */
  readonly isHarmless?: boolean;
}

export interface AdmissionProblem extends Advice {
  readonly kind: ProblemKind;
  readonly message: string;
  readonly place: Span;
  /** False for a mistake that the webhook lets through, or that is gone by the time it reaches a cluster. */
  readonly rejected: boolean;
  /** The pipeline task that the problem is in. */
  readonly task?: string;
}

/** A Tekton resource, or one of Triggers. */
export type Reviewed = Pick<Resource, 'node' | 'version' | 'receiver' | 'metadata'> & { readonly kind: string };

/** The check of one resource: the problems found so far, and which part of the resource is being checked. */
export interface Review {
  readonly resource: Reviewed;
  readonly tekton: TektonVersion;
  readonly featureFlags: FeatureFlags;
  readonly problems: AdmissionProblem[];
  readonly task?: string;
  /** Tekton fills in no defaults inside a child pipeline, so types must be spelt out there. */
  readonly inChildPipeline?: boolean;
}

export function reject(review: Review, kind: ProblemKind, place: Span, cause: string, advice?: Advice): void {
  const message = `Tekton rejects this ${review.resource.kind}: ${cause}`;
  review.problems.push({ kind, message, place, rejected: true, task: review.task, ...advice });
}

/** For what only the releases with this change reject. */
export function rejectSince(
  change: Change,
  review: Review,
  kind: ProblemKind,
  place: Span,
  cause: string,
  advice?: Advice,
): void {
  if (has(review.tekton, change)) reject(review, kind, place, `${cause} (from Tekton ${since(change)} on)`, advice);
}

export function warn(review: Review, kind: ProblemKind, place: Span, message: string, advice?: Advice): void {
  review.problems.push({ kind, message, place, rejected: false, task: review.task, ...advice });
}

export function isV1beta1(review: Review): boolean {
  return review.resource.version === 'v1beta1';
}

export function replacement({ file, start, end }: Span, text: string): TextEdit[] {
  return [{ file, start, end, text }];
}
