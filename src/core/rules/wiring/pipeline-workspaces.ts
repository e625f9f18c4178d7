import type { Named } from '../../tekton/model.ts';
import type { CallSite } from './call-sites.ts';

/** What the pipeline's one caller binds, if the pipeline is embedded in it. */
export function boundByCaller({ resource, parent }: CallSite): readonly Named[] | undefined {
  if (parent !== undefined) return parent.task.source.workspaces;
  return resource.kind === 'PipelineRun' || resource.kind === 'TaskRun' ? resource.spec.workspaces : undefined;
}

/** The workspaces that the tasks of a pipeline can be given. A run may bind more than its pipeline declares. */
export function workspacesAround(site: CallSite): string[] {
  return [...new Set([...(site.plan?.workspaces ?? []), ...(boundByCaller(site) ?? [])].map(({ name }) => name))];
}
