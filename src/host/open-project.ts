import type { Files } from '../core/files/files.ts';
import { Project, type ProjectOptions } from '../core/project/project.ts';
import type { RemoteOptions } from './remote/remote-loader.ts';

export interface OpenOptions extends Omit<RemoteOptions, 'cwd'> {
  /** Builds the charts and kustomizations first, with these values files for every chart. */
  readonly render?: { readonly values: readonly string[] };
}

/** A project with its remote definitions loaded, from the cache or, where that is allowed, from the network. */
export async function openProject(files: Files, options: ProjectOptions, outside: OpenOptions = {}): Promise<Project> {
  const project = new Project(files, options);
  if (outside.render !== undefined) {
    const { runBuild } = await import('./render/run-build.ts');
    const values = outside.render.values.map((path) => files.readWhole(path).absolutePath ?? path);
    await project.render((build) => runBuild(build, outside.env ?? process.env, outside.fetch === true), values);
  }
  await project.loadRemote(async () => {
    const { RemoteLoader } = await import('./remote/remote-loader.ts');
    return new RemoteLoader({ ...outside, cwd: files.cwd });
  });
  return project;
}
