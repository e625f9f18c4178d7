import { bulkProblem } from './bulk.ts';
import { InputError } from '../text/input-error.ts';
import { isNull, scalarsIn, type YamlNode } from './nodes.ts';
import { parseCommon } from './parse-common.ts';
import { parseStrict } from './parse-strict.ts';
import { parseLenient } from './parse-lenient.ts';
import { type SourceProblem, UnreadableYaml } from './problem.ts';
import type { ParserError } from './repairs.ts';
import type { SourceFile } from '../text/span.ts';
import { explainParserError } from './syntax-causes.ts';
import {
  blankExpressionLines,
  expressionLineSign,
  helmSign,
  jinjaSign,
  maskTemplates,
  type TemplateSign,
} from './templates.ts';
import type { ParsedYaml } from './tree-builder.ts';

type Attempt = ParsedYaml | ParserError | SourceProblem;

function attempt<Result>(parse: () => Result): Result | SourceProblem {
  try {
    return parse();
  } catch (error) {
    if (error instanceof UnreadableYaml) return error.problem;
    throw error;
  }
}

function secondOpinion(file: SourceFile, structure: string, strict: ParserError): ParsedYaml | SourceProblem {
  const lenient = attempt(() => parseLenient(file, structure));
  if (lenient === undefined) return explainParserError(file, [strict]);
  return 'reason' in lenient ? explainParserError(file, [lenient, strict]) : lenient;
}

/** Scripts are full of other tools' templates, so a sign only counts where it is what keeps the file from being YAML. */
function templateSign(file: SourceFile, masked: Attempt): TemplateSign | undefined {
  const { text } = file;
  if ('documents' in masked) {
    const values = masked.documents.flatMap((document) => scalarsIn(document));
    const value = values.find((each) => each.style !== 'literal' && each.style !== 'folded' && helmSign(each.text));
    return value && { language: 'Helm', offset: value.start };
  }
  const sign = helmSign(text) ?? jinjaSign(text);
  const line = expressionLineSign(text);
  if (sign !== undefined || line === undefined || !('reason' in masked)) return sign;
  const blanked = attempt(() => parseStrict(file, maskTemplates(blankExpressionLines(text))));
  return 'reason' in blanked && blanked.offset === masked.offset ? undefined : line;
}

function parseAnyhow(file: SourceFile): ParsedYaml | SourceProblem {
  const written = attempt(() => parseStrict(file, file.text));
  if ('documents' in written || ('kind' in written && written.kind === 'limit')) return written;
  const structure = maskTemplates(file.text);
  const masked = structure === file.text ? written : attempt(() => parseStrict(file, structure));
  const sign = templateSign(file, masked);
  if (sign !== undefined) return templateNote(file, sign.language, sign.offset);
  if ('reason' in masked) return secondOpinion(file, structure, masked);
  if ('documents' in masked || masked.kind === 'limit') return masked;
  // The strict parser loses the anchor of a list item that has a tab between its brackets.
  const lenient = attempt(() => parseLenient(file, structure));
  return lenient !== undefined && 'documents' in lenient ? lenient : masked;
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
  const parsed = bulkProblem(file) ?? parseCommon(file) ?? parseAnyhow(file);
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
