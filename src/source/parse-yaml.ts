import { InputError } from './input-error.ts';
import { isNull, type YamlNode } from './nodes.ts';
import { parseFast } from './parse-fast.ts';
import { parseLenient } from './parse-lenient.ts';
import { type SourceProblem, UnreadableYaml } from './problem.ts';
import type { SourceFile } from './span.ts';
import { explainSyntaxFault } from './syntax-causes.ts';
import { maskTemplates, templateLanguage } from './templates.ts';
import type { ParsedYaml } from './tree-builder.ts';

function attempt(parse: () => ParsedYaml): ParsedYaml | SourceProblem {
  try {
    return parse();
  } catch (error) {
    if (error instanceof UnreadableYaml) return error.problem;
    throw error;
  }
}

function parseAsWritten(file: SourceFile): ParsedYaml {
  const fast = parseFast(file, file.text);
  if ('documents' in fast) return fast;
  const lenient = parseLenient(file);
  if (lenient !== undefined && 'documents' in lenient) return lenient;
  throw new UnreadableYaml(explainSyntaxFault(file, lenient === undefined ? [fast] : [lenient, fast]));
}

function parseAroundTemplates(file: SourceFile): ParsedYaml {
  const masked = parseFast(file, maskTemplates(file.text));
  if ('documents' in masked) return masked;
  throw new UnreadableYaml(explainSyntaxFault(file, [masked]));
}

export function templateNote(file: SourceFile, language: 'Helm' | 'Jinja', offset: number): SourceProblem {
  const help =
    language === 'Helm'
      ? 'check what it renders: helm template CHART | plumbline check -'
      : 'render it, and pipe the result to: plumbline check -';
  return {
    kind: 'template',
    message: `${language} templates are not checked`,
    place: { file, start: offset, end: offset },
    help,
  };
}

/** Reads every document that is not empty. A file that cannot be read gives one problem and no documents. */
export function parseYaml(file: SourceFile): ParsedYaml {
  let parsed = attempt(() => parseAsWritten(file));
  if ('kind' in parsed && parsed.kind !== 'limit') {
    const template = templateLanguage(file.text);
    if (template !== undefined) parsed = templateNote(file, template.language, template.offset);
    else if (file.text.includes('{{')) parsed = attempt(() => parseAroundTemplates(file));
  }
  if ('kind' in parsed) return { documents: [], problems: [parsed] };
  return { documents: parsed.documents.filter((document) => !isNull(document)), problems: parsed.problems };
}

/** For a file that a command cannot do without, where a duplicate key would drop what the user wrote. */
export function parseOneDocument(file: SourceFile): YamlNode | undefined {
  const { documents, problems } = parseYaml(file);
  const [problem] = problems;
  if (problem !== undefined) throw new InputError(problem.message, problem);
  if (documents.length > 1) throw new InputError('this file must hold one YAML document', { place: documents[1] });
  return documents[0];
}
