/** Answers the editor's requests. Each one only carries a question to the core, and its answer back. */
import * as lsp from 'vscode-languageserver';
import { actionsFor } from '../../core/editor/actions.ts';
import { completionAt } from '../../core/editor/completion/complete.ts';
import { planIn, resourcesIn, touches } from '../../core/editor/cursor.ts';
import { occurrenceAt, occurrencesOf } from '../../core/editor/navigation.ts';
import { outlineOf, type Part, skippableTasksIn } from '../../core/editor/outline.ts';
import { renamedPlaces, renameEdits } from '../../core/editor/rename.ts';
import { Subjects } from '../../core/editor/subject.ts';
import type { Project } from '../../core/project/project.ts';
import type { Snapshot } from '../../core/resolve/contents.ts';
import { fixFiles } from '../../core/rules/fixes.ts';
import { causeOf, InputError } from '../../core/text/input-error.ts';
import { contains, lineText, positionOf, type SourceFile } from '../../core/text/span.ts';
import { hoverText, skipHint } from '../../report/hover-text.ts';
import { pageOfPlan } from '../../report/page/page-of-plan.ts';
import { oneLine } from '../../report/style.ts';
import type { Diagnostics } from './diagnostics.ts';
import { type Documents, offsetIn, type OpenDocument } from './documents.ts';

interface Asked {
  readonly open: OpenDocument;
  readonly project: Project;
  readonly snapshot: Snapshot;
  readonly file: SourceFile;
  readonly offset: number;
}

interface Params {
  readonly textDocument: lsp.TextDocumentIdentifier;
  readonly position?: lsp.Position;
}

const { CompletionItemKind: Item, SymbolKind } = lsp;
const ITEM_KINDS = {
  field: Item.Property,
  value: Item.Value,
  definition: Item.Class,
  task: Item.Function,
  step: Item.Method,
  param: Item.Variable,
  result: Item.Constant,
  workspace: Item.Folder,
};
const SYMBOL_KINDS = {
  definition: SymbolKind.Class,
  task: SymbolKind.Function,
  step: SymbolKind.Method,
  param: SymbolKind.Variable,
  result: SymbolKind.Constant,
  workspace: SymbolKind.Namespace,
};

/** A request that fails is an error for that request alone. A document that is none of ours gets no answer. */
function answering(
  documents: Documents,
): <Own extends Params, Answer>(
  answer: (asked: Asked, params: Own) => Answer | undefined,
) => (params: Own, token: lsp.CancellationToken) => Promise<Answer | null> {
  return (answer) => async (params, token) => {
    try {
      const open = documents.at(params.textDocument.uri);
      if (open === undefined) return null;
      const project = await open.workspace.project();
      if (token.isCancellationRequested) throw new lsp.ResponseError(lsp.LSPErrorCodes.RequestCancelled, 'cancelled');
      const offset = params.position === undefined ? 0 : offsetIn(open, params.position);
      return (
        answer({ open, project, snapshot: project.snapshot(), file: project.fileAt(open.path), offset }, params) ?? null
      );
    } catch (error) {
      if (error instanceof lsp.ResponseError) throw error;
      throw new lsp.ResponseError(
        error instanceof InputError ? lsp.LSPErrorCodes.RequestFailed : lsp.ErrorCodes.InternalError,
        oneLine(causeOf(error)),
      );
    }
  };
}

function completions(
  { file, offset, snapshot, project }: Asked,
  documents: Documents,
): lsp.CompletionItem[] | undefined {
  const { word, suggestions } = completionAt(file, offset, snapshot, project.planContext) ?? {};
  if (word === undefined) return undefined;
  const range = documents.rangeOf(word);
  const [indent] = /^ */.exec(lineText(file, positionOf(file, offset).line)) ?? [''];
  return suggestions?.map(({ label, kind, text = label, detail, description }, rank) => ({
    label,
    kind: ITEM_KINDS[kind],
    detail,
    documentation: description,
    sortText: String(rank).padStart(5, '0'),
    textEdit: { range, newText: text.replaceAll('\n', `\n${indent}`) },
    insertTextMode: lsp.InsertTextMode.asIs,
  }));
}

function codeActions(
  { open, project, file }: Asked,
  { range, context }: lsp.CodeActionParams,
  documents: Documents,
  diagnostics: Diagnostics,
): lsp.CodeAction[] {
  const [start, end] = [offsetIn(open, range.start), offsetIn(open, range.end)];
  const { findings } = open.workspace.check(project);
  if (context.only?.some((kind) => kind.startsWith('source')) === true) {
    const edits = fixFiles(findings, [file]).map(({ text }) => ({ file, start: 0, end: file.text.length, text }));
    return edits.length === 0
      ? []
      : [{ title: 'Fix all that has one safe fix', kind: 'source.fixAll.plumbline', edit: documents.editOf(edits) }];
  }
  const here = findings.filter(({ place, related = [] }) =>
    [place, ...related.filter(({ label }) => label.startsWith('did you mean')).map((label) => label.place)].some(
      (each) => each.file === file && each.start <= end && start <= each.end,
    ),
  );
  return here.flatMap((finding) =>
    actionsFor(finding).map(({ title, edits, isSafe }) => ({
      title: oneLine(title),
      kind: lsp.CodeActionKind.QuickFix,
      diagnostics: [diagnostics.diagnosticOf(finding)],
      isPreferred: isSafe,
      edit: documents.editOf(edits),
    })),
  );
}

function symbolOf({ kind, named, detail, parts }: Part, documents: Documents): lsp.DocumentSymbol {
  const { name, node, nameNode } = named;
  return {
    name: oneLine(name).trim() || `(${detail})`,
    detail,
    kind: SYMBOL_KINDS[kind],
    range: documents.rangeOf(node),
    selectionRange: documents.rangeOf(contains(node, nameNode) ? nameNode : node),
    children: parts.map((part) => symbolOf(part, documents)),
  };
}

/** For the pipeline at the cursor, or else the file's first. */
function page({ file, offset, snapshot, project }: Asked): { title: string; html: string } {
  const pipelines = resourcesIn(file, snapshot).filter(({ kind }) => kind.startsWith('Pipeline'));
  const resource = pipelines.find(({ node }) => touches(node, offset)) ?? pipelines[0];
  const plan = resource && snapshot.resources.includes(resource) ? planIn(resource, project.planContext) : undefined;
  if (resource === undefined) throw new InputError('this file has no Pipeline or PipelineRun');
  if (plan === undefined) throw new InputError('the pipeline cannot be read, or its definition is not known');
  return { title: resource.name, html: pageOfPlan(project, plan, {}, ['--pipeline', resource.name]) };
}

export function answerRequests(connection: lsp.Connection, documents: Documents, diagnostics: Diagnostics): void {
  const on = answering(documents);
  const nameAt = ({ file, offset, snapshot }: Asked): ReturnType<typeof occurrenceAt> =>
    occurrenceAt(file, offset, snapshot);
  const skippable = ({ file, snapshot, project }: Asked): { range: lsp.Range; label: string }[] =>
    skippableTasksIn(file, snapshot, project.planContext).map((each) => ({
      range: documents.rangeOf(each.task.source.nameNode),
      label: skipHint(each),
    }));

  connection.onCompletion(on((asked) => completions(asked, documents)));
  connection.onHover(
    on(({ project, file, offset }): lsp.Hover | undefined => {
      const subjects = new Subjects(project).at(file, offset);
      return (
        subjects[0] && {
          contents: { kind: 'markdown', value: hoverText(subjects) },
          range: documents.rangeOf(subjects[0].place),
        }
      );
    }),
  );
  connection.onDefinition(on((asked) => documents.locationsOf([nameAt(asked)?.declaration?.nameNode ?? []].flat())));
  connection.onReferences(
    on((asked, { context }: lsp.ReferenceParams) => {
      const { kind, declaration } = nameAt(asked) ?? {};
      const all = kind && declaration ? occurrencesOf(kind, declaration, asked.file, asked.snapshot) : [];
      const wanted = all.filter(({ scalar }) => context.includeDeclaration || scalar !== declaration?.nameNode);
      return documents.locationsOf([
        ...new Map(wanted.map(({ place }) => [`${place.file.path} ${place.start}`, place])).values(),
      ]);
    }),
  );
  connection.onPrepareRename(
    on((asked) => {
      const name = nameAt(asked);
      return name && renamedPlaces(name, asked.snapshot).length > 0 ? documents.rangeOf(name.place) : undefined;
    }),
  );
  connection.onRenameRequest(
    on((asked, { newName }: lsp.RenameParams) => {
      const name = nameAt(asked);
      return name && documents.editOf(renameEdits(name, newName, asked.snapshot));
    }),
  );
  connection.onCodeAction(
    on((asked, params: lsp.CodeActionParams) => codeActions(asked, params, documents, diagnostics)),
  );
  connection.onDocumentSymbol(
    on(({ file, snapshot }) => outlineOf(file, snapshot).map((part) => symbolOf(part, documents))),
  );
  connection.languages.inlayHint.on(
    on((asked) => skippable(asked).map(({ range, label }) => ({ position: range.end, label, paddingLeft: true }))),
  );
  connection.onCodeLens(
    on((asked) => skippable(asked).map(({ range, label }) => ({ range, command: { title: label, command: '' } }))),
  );
  connection.onRequest('plumbline/page', on(page));
}
