import { stringify } from 'yaml';
import { folderWith } from '../../support/cli.ts';
import { openSnapshot } from '../../support/projects.ts';

export const document = (kind, metadata, spec) =>
  `---\n${stringify({ apiVersion: 'tekton.dev/v1', kind, metadata, spec })}`;

/** A Task whose one result tells it from its namesakes. */
export const taskMarked = (mark, metadata = {}) =>
  document('Task', { name: 'build', ...metadata }, { results: [{ name: mark }], steps: [{ image: 'busybox' }] });

export const caller = (taskRef = { name: 'build' }, metadata = {}, spec = {}) =>
  document('Pipeline', { name: 'caller', ...metadata }, { ...spec, tasks: [{ name: 'a', taskRef }] });

export const viaResolver = (resolver, params) => ({
  resolver,
  params: Object.entries(params).map(([name, value]) => ({ name, value })),
});

/** The mark of the Task that the pipeline "caller" finds, or else why it finds none. */
export async function lookUp(where, { paths = ['.'], ...options } = {}) {
  const cwd = typeof where === 'string' ? where : folderWith(where);
  const { resources, catalog } = await openSnapshot(paths, {
    cwd,
    env: { PLUMBLINE_CACHE: `${cwd}/.cache` },
    ...options,
  });
  const owner = resources.find(({ name }) => name === 'caller');
  const { found, whyUnknown } = catalog.find('Task', owner.spec.tasks[0].taskRef, owner);
  return found ? found.spec.results[0].name : `unknown: ${whyUnknown}`;
}
