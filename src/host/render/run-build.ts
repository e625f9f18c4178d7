/** Builds one chart or kustomization in a scratch folder, within a time limit. */
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Build, Rendering } from '../../core/resolve/rendered/builds.ts';
import { causeOf } from '../../core/text/input-error.ts';
import { LIMITS } from '../../core/text/limits.ts';
import { beforeInterruption } from '../before-interruption.ts';
import { renderChart } from './helm.ts';
import { buildKustomization } from './kustomize.ts';
import { RenderFailure, ToolMissing } from './tool.ts';

/** It never throws: what cannot be built costs only itself. */
export async function runBuild(build: Build, env: NodeJS.ProcessEnv, mayFetch: boolean): Promise<Rendering['result']> {
  const stopper = new AbortController();
  const timer = setTimeout(
    () => stopper.abort(new RenderFailure(`it takes more than ${LIMITS.renderSeconds} seconds`)),
    LIMITS.renderSeconds * 1000,
  );
  let scratch: string | undefined;
  const cleanUp = (): void => {
    clearTimeout(timer);
    stopper.abort(new RenderFailure('it was interrupted'));
    if (scratch !== undefined) rmSync(scratch, { recursive: true, force: true });
  };
  const stopListening = beforeInterruption(cleanUp);
  try {
    scratch = realpathSync(mkdtempSync(join(tmpdir(), 'plumbline-render-')));
    const context = { env, signal: stopper.signal, scratch, mayFetch };
    return await (build.tool === 'helm' ? renderChart(build, context) : buildKustomization(build, context));
  } catch (error) {
    return {
      failure: causeOf(error),
      help: error instanceof RenderFailure ? error.help : undefined,
      isToolMissing: error instanceof ToolMissing,
    };
  } finally {
    stopListening();
    cleanUp();
  }
}
