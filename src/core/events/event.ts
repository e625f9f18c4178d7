/** An event, as the user gives it and as far as it is known. */
import type { Span } from '../text/span.ts';
import type { JsonObject } from './json.ts';

export const EVENT_TYPES = ['push', 'pull_request', 'incoming'] as const;

/** What flags, a scenario or a test say. Each of these wins over what the payload says. */
export interface GivenEvent {
  readonly type?: (typeof EVENT_TYPES)[number];
  /** The target branch, or a full `refs/…` name. */
  readonly branch?: string;
  readonly sourceBranch?: string;
  readonly changed?: readonly string[];
  readonly labels?: readonly string[];
  readonly comment?: string;
  /** Of the pull request, or the message of a push's last commit. */
  readonly title?: string;
  /** The path of a webhook's body. */
  readonly payload?: string;
  readonly headers?: Readonly<Record<string, string>>;
}

export interface ChangedFiles {
  readonly all: readonly string[];
  /** Only a push's payload tells how each file changed. */
  readonly byKind?: Readonly<Record<'added' | 'deleted' | 'modified' | 'renamed', readonly string[]>>;
}

/** What is left out is not known. */
export interface RepositoryEvent {
  /** Nothing for a webhook that is not about a repository. */
  readonly type?: GivenEvent['type'];
  /** The provider's own word for it, such as `Merge Request`. */
  readonly providerType?: string;
  /** Why Pipelines-as-Code takes no notice of it. */
  readonly ignoredBecause?: string;
  readonly branch?: string;
  readonly sourceBranch?: string;
  readonly changed?: ChangedFiles;
  readonly labels?: readonly string[];
  /** Nothing happened but that a label was added. */
  readonly isLabelOnly?: boolean;
  /** Given only if the event is a comment. */
  readonly comment?: string;
  readonly title?: string;
  readonly commitMessage?: string;
  readonly revision?: string;
  readonly url?: string;
  readonly sourceUrl?: string;
  /** Such as `acme/shop`. */
  readonly repository?: string;
  readonly sender?: string;
  readonly number?: string;
  readonly body?: JsonObject;
  /** By their canonical names. */
  readonly headers: Readonly<Record<string, string>>;
}

/** Whether an event starts a run. `matched` is `null` where the event as given does not decide it. */
export interface Decision {
  readonly matched: boolean | null;
  readonly because: string;
  readonly place?: Span;
}
