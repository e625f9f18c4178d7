import { unreadableIn } from '../../events/pac/folder.ts';
import { textOf } from '../../text/span.ts';
import type { Problem, Rule } from '../rule.ts';
import { isInCheckedFile, levelIn } from './runs.ts';

export const rule: Rule = {
  id: 'pac/unreadable-file',
  level: 'error',
  summary: 'A file in .tekton is not YAML before it is filled in, so no run starts',
  scope: 'project',
  *check(project): Iterable<Problem> {
    for (const folder of project.tektonFolders) {
      for (const { place, cause, bare } of folder.sources.flatMap(unreadableIn)) {
        // A file that is being checked gets `yaml/syntax` for a syntax error.
        if (isInCheckedFile(project, place) === (bare === undefined)) continue;
        const canQuote = bare !== undefined && textOf(bare) === bare.text;
        yield {
          message: `Pipelines-as-Code starts no run at all, since this file is not YAML before it is filled in: ${cause}`,
          place,
          help: bare === undefined ? 'mend the file, or move it out of .tekton' : 'put the value in quotes',
          fix: canQuote ? [{ ...place, text: JSON.stringify(bare.text) }] : undefined,
          ...levelIn(folder),
        };
      }
    }
  },
};
