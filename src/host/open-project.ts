import type { Files } from '../core/files/files.ts';
import { Project, type ProjectOptions } from '../core/project/project.ts';
import type { RemoteOptions } from './remote/remote-loader.ts';

/** A project with its remote definitions loaded, from the cache or, where that is allowed, from the network. */
export async function openProject(
  files: Files,
  options: ProjectOptions,
  remote: Omit<RemoteOptions, 'cwd'> = {},
): Promise<Project> {
  const project = new Project(files, options);
  await project.loadRemote(async () => {
    const { RemoteLoader } = await import('./remote/remote-loader.ts');
    return new RemoteLoader({ ...remote, cwd: files.cwd });
  });
  return project;
}
