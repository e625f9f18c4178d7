/** Reads with the `yaml` package, which is slower than js-yaml and takes more. */
import type * as Yaml from 'yaml';
import type { SourceFile } from '../text/span.ts';
import { hasMoreSeparatorsThan } from './size-check.ts';
import type { ScalarStyle } from './nodes.ts';
import type { ParserError } from './repairs.ts';
import { type ParsedYaml, TreeBuilder } from './tree-builder.ts';

const STYLES: Readonly<Record<string, ScalarStyle>> = {
  QUOTE_SINGLE: 'single',
  QUOTE_DOUBLE: 'double',
  BLOCK_LITERAL: 'literal',
  BLOCK_FOLDED: 'folded',
};

/** This parser needs some fifty times a file's size in memory, and more where its values are short. */
const LARGEST_FILE = 1_000_000;
const MOST_SEPARATORS = 40_000;

/** Strictness of the YAML standard that Kubernetes does not share. */
function kubernetesAllows(error: Yaml.YAMLError): boolean {
  return error.message.startsWith('Comments must be separated');
}

/** For a file that the strict parser refuses, since Kubernetes may still take it. Its errors are also better worded. `structure` is as for `parseStrict`. */
export function parseLenient(
  file: SourceFile,
  structure: string,
  onError: 'stop' | 'ignore-errors' = 'stop',
): ParsedYaml | ParserError | undefined {
  if (file.text.length > LARGEST_FILE || hasMoreSeparatorsThan(structure, MOST_SEPARATORS)) return undefined;
  // Loaded on demand: most runs never get here.
  const yaml = require('yaml') as typeof Yaml;
  const builder = new TreeBuilder(file);

  function addScalar(node: Yaml.Scalar, start: number, end: number): void {
    const style = STYLES[node.type ?? ''] ?? 'plain';
    const contentStart = style === 'literal' || style === 'folded' ? file.text.indexOf('\n', start) + 1 || end : start;
    builder.scalar(
      // A template's value is unknown, so it only has to be seen as one.
      structure.slice(start, end) === file.text.slice(start, end)
        ? (node.source ?? '')
        : file.text.slice(contentStart, end),
      style,
      start === end ? -1 : Math.min(contentStart, end),
      end,
      node.anchor,
      node.tag,
    );
  }

  function add(node: unknown): void {
    if (!yaml.isNode(node)) return builder.scalar('', 'plain', -1, -1);
    const [start, end] = node.range ?? [0, 0];
    if (yaml.isAlias(node)) return builder.alias(node.source, start, end);
    if (yaml.isScalar(node)) return addScalar(node, start, end);
    builder.open(yaml.isMap(node) ? 'map' : 'list', start, node.flow === true, node.anchor);
    for (const item of node.items) {
      if (yaml.isPair(item)) add(item.key);
      add(yaml.isPair(item) ? item.value : item);
    }
    builder.close();
  }

  let documents: Yaml.Document.Parsed[];
  try {
    documents = yaml.parseAllDocuments(structure, { schema: 'failsafe', uniqueKeys: false, prettyErrors: false });
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
  for (const document of documents) {
    const error = document.errors.find((each) => !kubernetesAllows(each));
    if (error !== undefined && onError === 'stop')
      return { reason: error.message, offset: Math.min(error.pos[0], file.text.length) };
    add(document.contents);
    builder.close();
  }
  return builder;
}
