/** Texts that are likely to pass the tests in an expression. A sample is only ever tried, so a wrong one does no harm. */
import { type CelNode, celNodesIn } from '../../tekton/cel.ts';
import { textsIn } from '../pac/expression.ts';

/** For each alternative of a simple regular expression, a text that it matches. */
export function samplesOfPattern(pattern: string): string[] {
  const [, before = '', group, after = ''] = /^([^()]*)\((?:\?:)?([^()]*)\)(.*)$/s.exec(pattern) ?? [];
  const alternatives =
    group === undefined
      ? pattern.split('|')
      : group.split('|').map((each) => before + each + after.replace(/^[?*+]/, ''));
  return alternatives.map((each) =>
    each
      .replace(/^\^|\$$/g, '')
      .replace(/\\(.)[*+?]?|\[(.)[^\]]*\][*+?]?|\.[*+]/g, (_, escaped?: string, listed?: string) =>
        escaped === 'd' ? '1' : escaped === 's' ? ' ' : (escaped ?? listed ?? 'x'),
      ),
  );
}

/** The texts that the expression compares `isSubject` with, or looks for in it. */
export function samplesFor(root: CelNode, isSubject: (node: CelNode) => boolean): string[] {
  return celNodesIn(root).flatMap((node) => {
    if (node.op === '==' || node.op === '!=' || node.op === 'in')
      return node.args.some(isSubject) ? node.args.filter((side) => !isSubject(side)).flatMap(textsIn) : [];
    if (node.op !== 'rcall' || !isSubject(node.args[1])) return [];
    const [name, , args] = node.args;
    const texts = args.flatMap(textsIn);
    if (name === 'matches') return texts.flatMap(samplesOfPattern);
    return texts.map((text) => (name === 'endsWith' ? `x${text}` : `${text}x`));
  });
}
