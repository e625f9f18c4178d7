import { proposedSyntaxIn } from '../../tekton/proposed-syntax.ts';
import { allTasks, pipelineSpecsIn } from '../../tekton/walk.ts';
import type { SourceFile, Span } from '../../text/span.ts';
import { countOf, shellWord } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';

export const rule: Rule = {
  id: 'proposal/needs-compile',
  level: 'info',
  summary: 'A file uses proposed syntax, so it must be compiled for a cluster',
  *check({ resources, semantics }): Iterable<Problem> {
    const placesByFile = new Map<SourceFile, Span[]>();
    for (const resource of resources) {
      const guards = semantics.includes('tep-0007')
        ? pipelineSpecsIn(resource)
            .flatMap(allTasks)
            .flatMap((task) => task.when)
        : [];
      const operators = guards.flatMap(({ operator }) =>
        operator?.text === 'In' || operator?.text === 'NotIn' ? operator : [],
      );
      placesByFile.set(resource.file, [
        ...(placesByFile.get(resource.file) ?? []),
        ...proposedSyntaxIn(resource),
        ...operators,
      ]);
    }
    for (const [file, [place, ...others]] of placesByFile) {
      if (place === undefined) continue;
      yield {
        message: 'a cluster will not take this file until it is compiled, since it uses proposed syntax',
        place,
        label: others.length === 0 ? undefined : `here, and in ${countOf(others.length, 'other place')}`,
        help: `plumbline compile ${file.path === '<stdin>' ? '-' : shellWord(file.path)} | kubectl apply -f -`,
      };
    }
  },
};
