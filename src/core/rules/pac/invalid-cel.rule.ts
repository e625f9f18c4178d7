import { MATCHING_CEL, pathGlobsIn } from '../../events/pac/expression.ts';
import { parseGlob } from '../../events/glob.ts';
import { expressionOf } from '../../events/pac/possible-events.ts';
import type { PipelineRun } from '../../tekton/model.ts';
import { closest } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import { spanWithin } from '../../yaml/scalar-span.ts';
import type { CheckContext, Problem, Rule } from '../rule.ts';
import { customParamsFor, knownAnnotation, runsOf } from './runs.ts';

function brokenGlobs(run: PipelineRun): Problem[] {
  const expression = expressionOf(run);
  return (expression ? pathGlobsIn(expression.root) : []).flatMap(({ text, node }) => {
    const why = parseGlob(text);
    if (typeof why !== 'string' || expression === undefined) return [];
    return {
      message: `this test of paths fails, since ${quote(text)} is no glob: ${why}`,
      place: spanWithin(expression.scalar, node.start, node.end),
    };
  });
}

function problemsOf(run: PipelineRun, context: CheckContext): Problem[] {
  const place = knownAnnotation(run, 'on-cel-expression')?.value;
  if (place === undefined) return [];
  const custom = customParamsFor(context);
  const { message: cause, name } = MATCHING_CEL.problemIn(place.text, [...custom.values.keys()]) ?? {};
  if (cause === undefined) return brokenGlobs(run);
  const message = `no event starts this run, since its on-cel-expression does not compile: ${cause}`;
  if (name === undefined) return [{ message, place }];
  const near = closest(name, [...Object.keys(MATCHING_CEL.dialect.variables), ...custom.values.keys()]);
  const help = near && `did you mean ${quote(near)}?`;
  // A Repository among the files need not be this repository's, and a cluster can have a global one too.
  if (custom.areKnown) return [{ message, place, help, atMost: 'warning' }];
  return [
    {
      message: `unless the Repository defines ${quote(name)}, ${message}`,
      place,
      help,
      atMost: near ? 'warning' : 'info',
    },
  ];
}

export const rule: Rule = {
  id: 'pac/invalid-cel',
  level: 'error',
  summary: 'An on-cel-expression does not compile',
  check: (context) =>
    runsOf(context).flatMap((run) => problemsOf(run, context).map((problem) => ({ ...problem, pipeline: run.name }))),
};
