import type { FeatureFlags } from './feature-flags.ts';

/** Kubernetes' limit on a container's termination message, in which a step's results travel on a stock cluster. */
export const MESSAGE_BYTES = 4096;

/** The limit where results travel in a sidecar's log. Its default is the same number. */
export function maxResultSize(flags: FeatureFlags): number {
  return Number(flags?.['max-result-size']) || MESSAGE_BYTES;
}
