/** The language server. It is a bundle of its own, so that no other command loads it. */
import { setFlagsFromString } from 'node:v8';
import { TextDocument } from 'vscode-languageserver-textdocument';
import * as lsp from 'vscode-languageserver/node';
import { version } from '../../../package.json';
import type { Host } from '../../core/files/host.ts';
import { DISK } from '../../host/disk.ts';
import { Diagnostics } from './diagnostics.ts';
import { Documents, pathOfUri } from './documents.ts';
import { FolderWatcher } from './folder-watcher.ts';
import { answerRequests } from './requests.ts';

/** Changes there never bear on a finding, and come by the thousand. */
const NEVER_READ = /\/(?:\.git|node_modules)\//;

function capabilitiesFor({ textDocument }: lsp.ClientCapabilities): lsp.ServerCapabilities {
  return {
    textDocumentSync: { openClose: true, change: lsp.TextDocumentSyncKind.Incremental, save: true },
    completionProvider: { triggerCharacters: ['(', '.'] },
    hoverProvider: true,
    definitionProvider: true,
    referencesProvider: true,
    renameProvider: textDocument?.rename?.prepareSupport === true ? { prepareProvider: true } : true,
    codeActionProvider: { codeActionKinds: [lsp.CodeActionKind.QuickFix, 'source.fixAll.plumbline'] },
    documentSymbolProvider: true,
    // Both would say the same.
    ...(textDocument?.inlayHint === undefined ? { codeLensProvider: {} } : { inlayHintProvider: true }),
    workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
  };
}

/** Ends the process when the editor tells it to, or goes away. */
export function serve(): void {
  // V8 would let the heap grow to several times what is in use before it collects.
  setFlagsFromString('--heap-growing-percent=50');
  // Node 20 optimises too eagerly, which makes the check after each edit about a sixth slower. Later ones lack this flag.
  if (process.versions.v8.startsWith('11.')) setFlagsFromString('--interrupt-budget=1000000');
  const connection = lsp.createConnection(process.stdin, process.stdout);
  let watcher: FolderWatcher | undefined;
  const host: Host = {
    ...DISK,
    list(folder) {
      watcher?.add(folder);
      return DISK.list(folder);
    },
  };
  const documents = new Documents(host);
  const diagnostics = new Diagnostics(connection, documents);
  const changedOnDisk = (path: string | undefined): void => {
    if (path === undefined || NEVER_READ.test(path)) return;
    documents.changedOnDisk(path);
    diagnostics.renew();
  };
  let client: lsp.ClientCapabilities = {};
  let folders: string[] = [];

  connection.onInitialize((params) => {
    client = params.capabilities;
    if (client.workspace?.didChangeWatchedFiles?.dynamicRegistration !== true)
      watcher = new FolderWatcher(changedOnDisk);
    folders = params.workspaceFolders?.map(({ uri }) => uri) ?? (params.rootUri ? [params.rootUri] : []);
    documents.setFolders(folders);
    return { capabilities: capabilitiesFor(client), serverInfo: { name: 'plumbline', version } };
  });
  connection.onInitialized(() => {
    if (watcher === undefined)
      connection.client
        .register(lsp.DidChangeWatchedFilesNotification.type, { watchers: [{ globPattern: '**/*' }] })
        .catch(() => connection.console.warn('changes on disk are not followed'));
    if (client.workspace?.workspaceFolders === true)
      connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
        folders = [
          ...folders.filter((uri) => !removed.some((each) => each.uri === uri)),
          ...added.map(({ uri }) => uri),
        ];
        documents.setFolders(folders);
        diagnostics.renew();
      });
    diagnostics.renew();
  });
  connection.onDidChangeWatchedFiles(({ changes }) => {
    for (const { uri } of changes) changedOnDisk(pathOfUri(uri));
  });

  const texts = new lsp.TextDocuments(TextDocument);
  texts.onDidChangeContent(({ document }) => {
    documents.change(document);
    diagnostics.renew();
  });
  texts.onDidSave(({ document }) => changedOnDisk(pathOfUri(document.uri)));
  texts.onDidClose(({ document }) => {
    documents.close(document.uri);
    diagnostics.renew();
  });
  texts.listen(connection);
  answerRequests(connection, documents, diagnostics);
  connection.listen();
}
