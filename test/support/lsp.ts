import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { onTestFinished } from 'vitest';
import { createMessageConnection } from 'vscode-languageserver/node';
import { BIN, folderWith } from './cli.ts';

export function positionIn(text, offset) {
  const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
  return { line: lines.length - 1, character: lines.at(-1).length };
}

/** Starts the built server on a folder, or on a new one with these files, as an editor would. */
export async function startServer(where, { capabilities = {}, env = {} } = {}) {
  const cwd = typeof where === 'string' ? where : folderWith(where);
  const child = spawn(process.execPath, [BIN, 'lsp', '--stdio'], {
    cwd,
    env: { ...process.env, PLUMBLINE_CACHE: folderWith(), ...env },
  });
  const connection = createMessageConnection(child.stdout, child.stdin);
  onTestFinished(() => void child.kill());
  const [published, messages] = [new Map(), []];
  connection.onNotification(
    'textDocument/publishDiagnostics',
    ({ uri, diagnostics }) => void published.set(uri, diagnostics),
  );
  connection.onNotification('window/showMessage', ({ message }) => void messages.push(message));
  connection.onRequest('client/registerCapability', () => null);
  connection.listen();
  await connection.sendRequest('initialize', { processId: null, rootUri: pathToFileURL(cwd).href, capabilities });
  await connection.sendNotification('initialized', {});
  const uriOf = (path) => (/^\w+:/.test(path) ? path : pathToFileURL(join(cwd, path)).href);
  let version = 0;
  return {
    cwd,
    child,
    connection,
    published,
    messages,
    uriOf,
    open: (path, text) =>
      connection.sendNotification('textDocument/didOpen', {
        textDocument: { uri: uriOf(path), languageId: 'yaml', version: ++version, text },
      }),
    /** Without a range, the text is the whole document. */
    change: (path, text, range) =>
      connection.sendNotification('textDocument/didChange', {
        textDocument: { uri: uriOf(path), version: ++version },
        contentChanges: [{ text, range }],
      }),
    close: (path) => connection.sendNotification('textDocument/didClose', { textDocument: { uri: uriOf(path) } }),
    ask: (method, path, position, more = {}) =>
      connection.sendRequest(method.includes('/') ? method : `textDocument/${method}`, {
        textDocument: { uri: uriOf(path) },
        position,
        ...more,
      }),
    /** The rules of a file's errors and warnings. */
    rulesIn: (path) =>
      (published.get(uriOf(path)) ?? []).filter(({ severity }) => severity < 3).map(({ code }) => code),
  };
}
