/** Reads a file into nodes, with the quickest parser that takes it. */
import { InputError } from '../text/input-error.ts';
import { memoize } from '../text/memoize.ts';
import type { SourceFile, Span } from '../text/span.ts';
import { sizeProblem } from './size-check.ts';
import { blankedBut, documentSpans } from './document-spans.ts';
import { isNull, scalarsIn, type YamlNode } from './nodes.ts';
import { parseCommon } from './parse-common.ts';
import { parseLenient } from './parse-lenient.ts';
import { parseStrict } from './parse-strict.ts';
import { type SourceProblem, UnreadableYaml } from './problem.ts';
import type { ParserError } from './repairs.ts';
import { explainParserError } from './syntax-causes.ts';
import {
  blankExpressionLines,
  expressionLineHint,
  helmHint,
  jinjaHint,
  maskTemplates,
  type TemplateHint,
} from './templates.ts';
import type { ParsedYaml } from './tree-builder.ts';

type Attempt = ParsedYaml | ParserError | SourceProblem;

export function attempt<Result>(parse: () => Result): Result | SourceProblem {
  try {
    return parse();
  } catch (error) {
    if (error instanceof UnreadableYaml) return error.problem;
    throw error;
  }
}

function retryLeniently(file: SourceFile, structure: string, strict: ParserError): ParsedYaml | SourceProblem {
  const lenient = attempt(() => parseLenient(file, structure));
  if (lenient === undefined) return explainParserError(file, [strict]);
  return 'reason' in lenient ? explainParserError(file, [lenient, strict]) : lenient;
}

/** Scripts are full of other tools' templates, so a hint only counts where it is what keeps the file from being YAML. */
function templateHint(file: SourceFile, text: string, masked: Attempt): TemplateHint | undefined {
  if ('documents' in masked) {
    const values = masked.documents.flatMap((document) => scalarsIn(document));
    const value = values.find((each) => each.style !== 'literal' && each.style !== 'folded' && helmHint(each.text));
    return value && { language: 'Helm', offset: value.start };
  }
  const hint = helmHint(text) ?? jinjaHint(text);
  const line = expressionLineHint(text);
  if (hint !== undefined || line === undefined || !('reason' in masked)) return hint;
  const blanked = attempt(() => parseStrict(file, maskTemplates(blankExpressionLines(text))));
  return 'reason' in blanked && blanked.offset === masked.offset ? undefined : line;
}

/** `text` is the file's, with any documents that are to be left out blanked. */
function parseWithFullParsers(file: SourceFile, text: string): ParsedYaml | SourceProblem {
  const written = attempt(() => parseStrict(file, text));
  if ('documents' in written || ('kind' in written && written.kind === 'limit')) return written;
  const structure = maskTemplates(text);
  const masked = structure === text ? written : attempt(() => parseStrict(file, structure));
  const hint = templateHint(file, text, masked);
  if (hint !== undefined) return templateNote(file, hint.language, hint.offset);
  if ('reason' in masked) return retryLeniently(file, structure, masked);
  if ('documents' in masked || masked.kind === 'limit') return masked;
  // The strict parser loses the anchor of a list item that has a tab between its brackets.
  const lenient = attempt(() => parseLenient(file, structure));
  return lenient !== undefined && 'documents' in lenient ? lenient : masked;
}

export function templateNote(file: SourceFile, language: 'Helm' | 'Jinja', offset: number): SourceProblem {
  const help =
    language === 'Helm'
      ? 'check what it renders, with --render'
      : 'render it, and pipe the result to: plumbline check -';
  return {
    kind: 'template',
    message: `${language} templates are not checked`,
    place: { file, start: offset, end: offset },
    help,
  };
}

export interface ParsedFile extends ParsedYaml {
  /** The documents that have a syntax error, which are not among `documents`. */
  readonly broken: readonly Span[];
}

/** Explaining an error is slow, so a file with more broken documents than this is given up as a whole. */
const MOST_BROKEN_DOCUMENTS = 100;

function isSyntaxProblem({ kind }: SourceProblem): boolean {
  return kind === 'syntax' || kind === 'unquoted-default';
}

/** Parses the document by itself. The problem's place is moved back into the file. */
function problemIn({ file, start, end }: Span): SourceProblem | undefined {
  const alone = { path: file.path, text: file.text.slice(start, end) };
  const parsed = parseCommon(alone) ?? parseWithFullParsers(alone, alone.text);
  if (!('kind' in parsed)) return undefined;
  return { ...parsed, place: { file, start: start + parsed.place.start, end: start + parsed.place.end } };
}

/** Nothing if the trouble cannot be put down to syntax errors in single documents. */
function parseAroundErrors(file: SourceFile): ParsedFile | undefined {
  const spans = documentSpans(file);
  const problems = new Map<Span, SourceProblem>();
  for (const span of spans.length > 1 ? spans : []) {
    const problem = problemIn(span);
    if (problem === undefined) continue;
    if (!isSyntaxProblem(problem) || problems.size === MOST_BROKEN_DOCUMENTS) return undefined;
    problems.set(span, problem);
  }
  if (problems.size === 0) return undefined;
  const rest = parseWithFullParsers(
    file,
    blankedBut(
      file,
      spans.filter((span) => !problems.has(span)),
    ),
  );
  if ('kind' in rest) return undefined;
  return {
    documents: rest.documents,
    problems: [...problems.values(), ...rest.problems],
    broken: [...problems.keys()],
  };
}

/** Reads every document that is not empty. A syntax error costs only its document; any other problem, the file. */
export function parseYaml(file: SourceFile): ParsedFile {
  const whole = sizeProblem(file) ?? parseCommon(file) ?? parseWithFullParsers(file, file.text);
  let parsed: ParsedFile;
  if (!('kind' in whole)) parsed = { documents: whole.documents, problems: whole.problems, broken: [] };
  else if (!isSyntaxProblem(whole)) parsed = { documents: [], problems: [whole], broken: [] };
  else parsed = parseAroundErrors(file) ?? { documents: [], problems: [whole], broken: documentSpans(file) };
  return { ...parsed, documents: parsed.documents.filter((document) => !isNull(document)) };
}

/** For a project's files, whose nodes must stay the same objects for as long as the file does. */
export const parseYamlOnce = memoize(parseYaml);

/** For a file that a command cannot do without, where a duplicate key would drop what the user wrote. */
export function parseOneDocument(file: SourceFile): YamlNode | undefined {
  const { documents, problems } = parseYaml(file);
  const [problem] = problems;
  if (problem !== undefined) throw new InputError(problem.message, problem);
  if (documents.length > 1) throw new InputError('this file must hold one YAML document', { place: documents[1] });
  return documents[0];
}
