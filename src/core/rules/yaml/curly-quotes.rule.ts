import { memoize } from '../../text/memoize.ts';
import type { SourceFile } from '../../text/span.ts';
import type { ScalarNode, YamlNode } from '../../yaml/nodes.ts';
import type { Problem, Rule } from '../rule.ts';

const CURLY_QUOTED = /^[“”‘’„][^“”‘’„]*[“”‘’]$/;
const PROSE = new Set(['description', 'displayName', 'annotations']);

const hasCurlyQuote = memoize(({ text }: SourceFile) => /[“”‘’]/.test(text));

function* scalarsOutsideProse(node: YamlNode): Generator<ScalarNode> {
  if (node.kind === 'scalar') yield node;
  else if (node.kind === 'list') for (const item of node.items) yield* scalarsOutsideProse(item);
  else for (const { key, value } of node.entries) if (!PROSE.has(key.text)) yield* scalarsOutsideProse(value);
}

export const rule: Rule = {
  id: 'yaml/curly-quotes',
  level: 'warning',
  summary: 'A value is in curly quotes, which become part of it',
  *check({ resources, patches, otherDocuments }): Iterable<Problem> {
    const all = [...[...resources, ...patches].map(({ node }) => node), ...otherDocuments];
    const documents = all.filter(({ file }) => hasCurlyQuote(file));
    for (const scalar of documents.flatMap((document) => [...scalarsOutsideProse(document)])) {
      if (scalar.style !== 'plain' || !CURLY_QUOTED.test(scalar.text)) continue;
      const straightQuoted = JSON.stringify(scalar.text.slice(1, -1));
      yield {
        message: 'these curly quotes are part of the value, since YAML does not take them for quotes',
        place: scalar,
        help: `write ${straightQuoted}`,
      };
    }
  },
};
