/** Starts a run: makes its scratch folder and executor, runs the pipeline, and cleans up. */
import type { Interruption } from '../../core/engine/state.ts';
import type { Snapshot } from '../../core/resolve/contents.ts';
import type { FeatureFlags } from '../../core/tekton/feature-flags.ts';
import type { Executor } from '../executors/executor.ts';
import { Scratch } from '../executors/scratch.ts';
import { ConfigStore } from '../pod/config-store.ts';
import { Claims } from '../pod/volumes.ts';
import type { SecretMask } from '../secret-mask.ts';
import type { Execution, Progress } from '../task/records.ts';
import { Slots } from '../task/slots.ts';
import { PipelineDriver, type RunRequest } from './run-pipeline.ts';

export interface RunSettings {
  readonly snapshot: Snapshot;
  readonly featureFlags: FeatureFlags;
  readonly jobs: number;
  readonly keep: boolean;
  readonly timeLimit: number | undefined;
  /** Where the scratch folder is made. */
  readonly temporaryFolder: string;
  /** The value of each Secret that the run reads is added to it. */
  readonly mask: SecretMask;
  makeExecutor(scratch: Scratch): Executor;
  report(progress: Progress): void;
}

export interface Run {
  interrupt(by: Interruption): void;
  /** `leftBehind` is the scratch folder, if it was to be kept or could not be removed. */
  readonly ended: Promise<{ execution: Execution; leftBehind: string | undefined }>;
}

export function execute(request: RunRequest, settings: RunSettings): Run {
  const { snapshot, mask, keep } = settings;

  const namespace = request.scenario.namespace ?? request.plan.run?.namespace ?? 'default';
  const report = (progress: Progress): void =>
    settings.report('text' in progress && progress.text ? { ...progress, text: mask.hide(progress.text) } : progress);
  let driver: PipelineDriver | undefined;
  const run = async (): Run['ended'] => {
    const scratch = new Scratch(settings.temporaryFolder);
    const executor = settings.makeExecutor(scratch);
    let execution: Execution;
    let isGone = false;
    try {
      driver = new PipelineDriver(request, {
        executor,
        catalog: snapshot.catalog,
        featureFlags: settings.featureFlags,
        configs: new ConfigStore(snapshot.otherDocuments, namespace, mask),
        mask,
        scratch,
        claims: new Claims(scratch),
        slots: new Slots(settings.jobs),
        keep,
        timeLimit: settings.timeLimit,
        report,
      });
      execution = await driver.run();
    } finally {
      await executor.close();
      for (const { source } of request.workspaces.values())
        if ('folder' in source) await executor.handBack?.(source.folder);
      if (!keep && !(await scratch.remove())) executor.makeRemovable?.(scratch.root);
      isGone = !keep && (await scratch.remove());
    }
    return { execution, leftBehind: isGone ? undefined : scratch.root };
  };
  return { ended: run(), interrupt: (by) => driver?.interrupt(by) };
}
