/** Builds a kustomization through one of our own, which asks for each resource's origin without an edit to the user's. */
import { realpathSync, writeFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import type { KustomizeTree } from '../../core/resolve/kustomize.ts';
import type { BuildOutput } from '../../core/resolve/rendered/builds.ts';
import { describePlace } from '../../core/text/span.ts';
import { type BuildContext, RenderFailure, runTool, ToolMissing } from './tool.ts';

const ORIGIN = /(?<=config\.kubernetes\.io\/origin: \|\s+path: ).*(?!.|\s+repo:)/g;

/** Plugins and Helm charts within it stay off, as they are unless a flag turns them on. */
export async function buildKustomization(
  { folder, remotes }: KustomizeTree,
  context: BuildContext,
): Promise<BuildOutput> {
  const { scratch, mayFetch, env } = context;
  if (remotes[0] !== undefined && !mayFetch)
    throw new RenderFailure(`${describePlace(remotes[0])} names a remote file or base`, 'add --fetch');
  const real = realpathSync(folder);
  const wrapper = { resources: [relative(scratch, real)], buildMetadata: ['originAnnotations'] };
  writeFileSync(join(scratch, 'kustomization.yaml'), JSON.stringify(wrapper));
  const quiet = {
    ...context,
    env: { ...env, GIT_TERMINAL_PROMPT: '0', ...(!mayFetch && { GIT_ALLOW_PROTOCOL: 'none' }) },
  };
  const text = await runTool('kustomize', ['build', scratch], quiet)
    .catch((error: unknown) => {
      if (!(error instanceof ToolMissing)) throw error;
      return runTool('kubectl', ['kustomize', scratch], quiet);
    })
    .catch((error: unknown) => {
      if (error instanceof ToolMissing)
        throw new ToolMissing('neither kustomize nor kubectl can be started', 'install one, and put it on the PATH');
      // Each level of bases wraps the cause in words of its own.
      throw error instanceof RenderFailure
        ? new RenderFailure(
            error.message.replace(
              /(?<=says: ).*(?:recursed accumulation of path|couldn't make target for path) '[^']*': /,
              '',
            ),
          )
        : error;
    });
  return { text: text.replace(ORIGIN, (path) => relative(real, resolve(scratch, path))) };
}
