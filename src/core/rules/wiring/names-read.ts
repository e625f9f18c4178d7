import { matchesOf } from '../../text/matches.ts';
import { memoize } from '../../text/memoize.ts';
import { scalarsIn, type YamlNode } from '../../yaml/nodes.ts';

const PARAM = /params(?:\.([\w.-]+)|\[\\?['"]([\w.-]+))/g;
const WORKSPACE = /\$\(workspaces\.([\w-]+)/g;

interface Names {
  readonly params: ReadonlySet<string>;
  readonly workspaces: ReadonlySet<string>;
}

/** The params and workspaces that any text below a node mentions. Where in doubt, a name counts as mentioned. */
export const namesReadIn = memoize((node: YamlNode): Names => {
  const params = new Set<string>();
  const workspaces = new Set<string>();
  for (const { text } of scalarsIn(node)) {
    if (!text.includes('$(')) continue;
    for (const [, dotted, bracketed] of matchesOf(text, PARAM)) {
      const name = dotted ?? bracketed ?? '';
      params.add(name).add(name.replace(/\..*/, ''));
    }
    for (const [, name = ''] of matchesOf(text, WORKSPACE)) workspaces.add(name);
  }
  return { params, workspaces };
});
