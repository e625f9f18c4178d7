import { type MissingDefinition, missingDefinitions } from '../../events/pac/definitions.ts';
import { isAtRoot } from '../../events/pac/folder.ts';
import type { Problem, Rule } from '../rule.ts';
import { runsWithFolders } from './runs.ts';

const HELP: Readonly<Record<MissingDefinition['kind'], string>> = {
  Task: 'the cluster is not asked: list it in the annotation "task" or "task-1", put it in .tekton, or use a resolver',
  Pipeline: 'the cluster is not asked: give it in the annotation "pipeline", put it in .tekton, or use a resolver',
  file: "a path starts at the repository's root, or at the folder of a Pipeline that came from a path",
};

export const rule: Rule = {
  id: 'pac/missing-definition',
  level: 'error',
  summary: "Pipelines-as-Code will not find a run's Task or Pipeline, so no run starts",
  scope: 'project',
  check: (project) =>
    runsWithFolders(project).flatMap(([run, folder]) =>
      missingDefinitions(run, folder).map(({ cause, place, kind, isCertain }): Problem => ({
        message: `no run starts on an event that this one is for: ${cause}`,
        place,
        related: place.file === run.file ? [] : [{ place: run.nameNode, label: 'for this run' }],
        help: HELP[kind],
        // A sample is meant to be put beside other files, and a file may be missing only from this copy.
        atMost: !isAtRoot(folder) || (kind === 'file' && !isCertain) ? 'info' : isCertain ? undefined : 'warning',
      })),
    ),
};
