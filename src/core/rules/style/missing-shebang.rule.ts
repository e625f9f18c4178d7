import { spanWithin } from '../../yaml/scalar-span.ts';
import type { Problem, Rule } from '../rule.ts';
import { containersIn } from './containers.ts';

export const rule: Rule = {
  id: 'style/missing-shebang',
  level: 'off',
  summary: 'A script does not say what runs it',
  *check({ resources }): Iterable<Problem> {
    for (const { script } of containersIn(resources)) {
      const firstLine = script && /\S.*/.exec(script.text);
      // A script that starts with a param or a template may get its first line from there.
      if (!script || !firstLine || /^(?:#!|\$\(params\b|\{\{)/.test(firstLine[0])) continue;
      yield {
        message: 'this script runs under /bin/sh with "set -e", since it names no interpreter',
        place: spanWithin(script, firstLine.index, firstLine.index + firstLine[0].length),
        help: 'start it with a line such as #!/bin/sh, and keep "set -e", which Tekton then no longer adds',
      };
    }
  },
};
