/** Starts the bundled language server, which does all the work. */
import * as vscode from 'vscode';
import { LanguageClient, TransportKind } from 'vscode-languageclient/node';
import { GraphPanel } from './graph-panel.ts';

/** Other extensions claim some of Tekton's files under these names. */
const LANGUAGES = ['yaml', 'ansible', 'jinja-yaml'];

let client: LanguageClient | undefined;

function markPipeline(): void {
  const text = vscode.window.activeTextEditor?.document.getText() ?? '';
  void vscode.commands.executeCommand(
    'setContext',
    'plumbline.hasPipeline',
    text.includes('tekton.dev/') && /kind: *Pipeline/.test(text),
  );
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const server = {
    module: context.asAbsolutePath('dist/server/plumbline.cjs'),
    args: ['lsp'],
    transport: TransportKind.stdio,
  };
  const documentSelector = LANGUAGES.flatMap((language) =>
    ['file', 'untitled'].map((scheme) => ({ language, scheme })),
  );
  client = new LanguageClient('plumbline', 'Plumbline', server, { documentSelector });
  const panel = new GraphPanel(client);
  context.subscriptions.push(
    panel,
    vscode.commands.registerCommand('plumbline.showGraph', () => panel.show()),
    vscode.window.onDidChangeActiveTextEditor(markPipeline),
    vscode.workspace.onDidSaveTextDocument(markPipeline),
  );
  markPipeline();
  await client.start();
}

export async function deactivate(): Promise<void> {
  await client?.stop();
}
