import { quote } from '../../text/wording.ts';
import { isTemplated } from '../../yaml/templates.ts';
import type { Problem, Rule } from '../rule.ts';
import { namesReadIn } from '../wiring/names-read.ts';
import { specsIn } from './declarations.ts';

export const rule: Rule = {
  id: 'style/unused-param',
  level: 'off',
  summary: 'A param is declared and never read',
  *check({ resources }): Iterable<Problem> {
    for (const resource of resources) {
      for (const spec of specsIn([resource])) {
        // A run's own workspaces and pod template may read the params of the spec that it embeds.
        const isWhole =
          'pipelineSpec' in resource.spec ? resource.spec.pipelineSpec === spec : resource.kind === 'TaskRun';
        const { params } = namesReadIn(isWhole ? resource.spec.node : spec.node);
        for (const { name, nameNode } of spec.params) {
          if (params.has(name) || isTemplated(name)) continue;
          yield {
            message: `the param ${quote(name)} has no effect: nothing reads it`,
            place: nameNode,
            help: 'remove it, here and where it is passed',
          };
        }
      }
    }
  },
};
