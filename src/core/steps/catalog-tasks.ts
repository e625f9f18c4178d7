/**
 * What the best-known Tasks of Tekton's catalog do with a workspace, for when their definitions are not at hand. Most
 * pipelines start with one, and a missing `runAfter` on it is the commonest way to read a file too early.
 */
import type { PlannedTask } from '../engine/plan.ts';
import { basename } from '../files/paths.ts';
import { addressOf } from '../resolve/address.ts';

export interface CatalogUse {
  readonly action: 'clones' | 'needs';
  /** The Task's name for it. */
  readonly workspace: string;
}

const CLONES = /^git-clone(?:-\d[\d.-]*)?$/;
const BUILDS =
  /^(?:buildah|kaniko|maven|gradle|npm|golang-build|golang-test|golangci-lint|s2i(?:-[a-z]+)?|jib-maven|jib-gradle|pytest|pylint|sonarqube-scanner|buildpacks|buildkit-daemonless|ko|hadolint)$/;

export function catalogUseOf({ definition, source: { taskRef } }: PlannedTask): CatalogUse | undefined {
  if (definition !== undefined || taskRef === undefined || taskRef.apiVersion) return undefined;
  const { name, params } = addressOf('Task', taskRef, []);
  const known = name ?? basename(params.get('pathInRepo') ?? params.get('url') ?? '').replace(/\.ya?ml$/, '');
  if (CLONES.test(known)) return { action: 'clones', workspace: 'output' };
  return BUILDS.test(known) ? { action: 'needs', workspace: 'source' } : undefined;
}
