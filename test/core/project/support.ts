import { Files } from '../../../src/core/files/files.ts';
import { EMPTY_HOST } from '../../../src/core/files/host.ts';
import { Project } from '../../../src/core/project/project.ts';
import { findingJson } from '../../../src/report/findings-json.ts';

/** A project of texts in memory, in a folder that exists even when they are all deleted. */
export function projectWith(texts, options = {}) {
  const host = { ...EMPTY_HOST, kindOf: (path) => (path === '/repo' ? 'folder' : undefined) };
  const project = new Project(new Files(host, '/repo'), { paths: ['.'], ...options });
  for (const [path, text] of Object.entries(texts)) project.setText(path, text);
  return project;
}

export function resultOf(project) {
  const { findings, hidden, crashes } = project.check();
  return { findings: findings.map(findingJson), hidden, crashes };
}
