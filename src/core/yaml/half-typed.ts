/** Trees for an editor, which needs them most while a document is not valid YAML. No rule looks at these. */
import { memoize } from '../text/memoize.ts';
import type { SourceFile, Span } from '../text/span.ts';
import { blankedBut } from './document-spans.ts';
import { isNull, type YamlNode } from './nodes.ts';
import { parseLenient } from './parse-lenient.ts';
import { attempt, parseYamlOnce } from './parse-yaml.ts';
import { maskTemplates } from './templates.ts';

/** Each is parsed within the whole file's text, so a file with very many would take long. */
const MOST_RECOVERED = 100;

/** By itself, so that a quote or bracket which is still open cannot swallow the next document. */
function recover(span: Span): readonly YamlNode[] {
  const { file } = span;
  const structure = maskTemplates(blankedBut(file, [span]).slice(0, span.end));
  const parsed = attempt(() => parseLenient(file, structure, 'ignore-errors'));
  return parsed !== undefined && 'documents' in parsed ? parsed.documents.filter((node) => !isNull(node)) : [];
}

export const documentsForEditing = memoize((file: SourceFile): YamlNode[] => {
  const { documents, broken } = parseYamlOnce(file);
  return [...documents, ...broken.slice(0, MOST_RECOVERED).flatMap(recover)].sort((a, b) => a.start - b.start);
});
