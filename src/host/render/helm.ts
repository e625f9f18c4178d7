/** Renders a chart from a scratch copy, so that its dependencies can be supplied without a write to the user's tree. */
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { BuildOutput, ChartValues } from '../../core/resolve/rendered/builds.ts';
import { ChartCopier, dataIn } from './chart-copy.ts';
import { type BuildContext, runTool } from './tool.ts';

/** Charts often ask whether the cluster has these before they give Tekton's resources. */
const API_VERSIONS = [
  'tekton.dev/v1',
  'tekton.dev/v1beta1',
  'triggers.tekton.dev/v1alpha1',
  'triggers.tekton.dev/v1beta1',
];

export async function renderChart({ folder, values }: ChartValues, given: BuildContext): Promise<BuildOutput> {
  const [copy, noPlugins] = [join(given.scratch, 'chart'), join(given.scratch, 'plugins')];
  mkdirSync(noPlugins);
  const context = { ...given, env: { ...given.env, HELM_PLUGINS: noPlugins, HELM_NO_PLUGINS: '1' } };
  const copier = new ChartCopier(context);
  await copier.copy(folder, copy, values.map(dataIn));
  const flags = [
    ...values.flatMap((path) => ['--values', path]),
    ...API_VERSIONS.flatMap((version) => ['--api-versions', version]),
  ];
  return { text: await runTool('helm', ['template', copy, ...flags], context), chartFolders: copier.folders };
}
