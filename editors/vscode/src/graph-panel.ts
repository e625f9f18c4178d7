/** Shows the what-if page beside a file, and draws it again after each edit. */
import * as vscode from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';

interface Page {
  readonly title: string;
  readonly html: string;
}

const PAUSE_MS = 400;

export class GraphPanel implements vscode.Disposable {
  readonly #client: LanguageClient;
  #panel: vscode.WebviewPanel | undefined;
  #subject: { readonly textDocument: { readonly uri: string }; readonly position: vscode.Position } | undefined;
  #timer: NodeJS.Timeout | undefined;
  // The pipeline's Tasks stand in other files, so an edit of any may change it.
  readonly #listener = vscode.workspace.onDidChangeTextDocument(({ document }) => {
    if (this.#panel === undefined || !/^(?:file|untitled)$/.test(document.uri.scheme)) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => void this.#redraw(), PAUSE_MS);
  });

  constructor(client: LanguageClient) {
    this.#client = client;
  }

  async show(): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    if (editor === undefined)
      return void vscode.window.showInformationMessage('Open a file with a Tekton pipeline first.');
    this.#subject = { textDocument: { uri: editor.document.uri.toString() }, position: editor.selection.active };
    const page = await this.#page();
    // A notification would make a link of text in brackets, and the text may come from a pipeline.
    if (typeof page === 'string')
      return void vscode.window.showWarningMessage(`There is no graph: ${page.replaceAll('](', '] (')}.`);
    const beside = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    if (this.#panel === undefined) {
      this.#panel = vscode.window.createWebviewPanel('plumbline.graph', page.title, beside, {
        enableScripts: true,
        localResourceRoots: [],
        retainContextWhenHidden: true,
      });
      this.#panel.onDidDispose(() => (this.#panel = undefined));
    }
    this.#panel.reveal(undefined, true);
    this.#put(page);
  }

  dispose(): void {
    clearTimeout(this.#timer);
    this.#listener.dispose();
    this.#panel?.dispose();
  }

  /** Gives the reason where there is none. */
  async #page(): Promise<Page | string> {
    try {
      const { line = 0, character = 0 } = this.#subject?.position ?? {};
      const page = await this.#client.sendRequest<Page | null>('plumbline/page', {
        ...this.#subject,
        position: { line, character },
      });
      return page ?? "this is not a file of Tekton's";
    } catch (error) {
      return error instanceof Error ? error.message : String(error);
    }
  }

  /** While the text is half typed, the last page stays. */
  async #redraw(): Promise<void> {
    const page = await this.#page();
    if (typeof page !== 'string') this.#put(page);
    else if (this.#panel?.title.endsWith(' (out of date)') === false) this.#panel.title += ' (out of date)';
  }

  #put({ title, html }: Page): void {
    if (this.#panel === undefined) return;
    this.#panel.title = `Graph of ${title}`;
    if (this.#panel.webview.html !== html) this.#panel.webview.html = html;
  }
}
