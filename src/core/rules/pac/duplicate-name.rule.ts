import { duplicateNames, runsIn } from '../../events/pac/folder.ts';
import { quote } from '../../text/wording.ts';
import { isTemplated } from '../../yaml/templates.ts';
import type { Problem, Rule } from '../rule.ts';
import { isInCheckedFile, levelIn } from './runs.ts';

export const rule: Rule = {
  id: 'pac/duplicate-name',
  level: 'error',
  summary: 'Two runs in .tekton have the same name, so no run starts',
  scope: 'project',
  *check(project): Iterable<Problem> {
    for (const folder of project.tektonFolders) {
      for (const { name, earlier } of duplicateNames(runsIn(folder.sources))) {
        const [place, other] = isInCheckedFile(project, name) ? [name, earlier] : [earlier, name];
        if (!isInCheckedFile(project, place)) continue;
        yield {
          message: `Pipelines-as-Code starts no run at all, since two are named ${quote(name.text)}`,
          place,
          related: [{ place: other, label: 'the other one' }],
          help: 'rename one of them; they clash even if they are for different events',
          ...(isTemplated(name.text) ? { atMost: 'warning' } : levelIn(folder)),
        };
      }
    }
  },
};
