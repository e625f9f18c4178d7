// The language server with every file of the corpus open, while one pipeline is edited.
import { execFileSync, spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { createMessageConnection } from 'vscode-languageserver/node';

const EDITS = 200;
/** About the time between two keys of a quick typist. */
const PAUSE_MS = 100;

/** Gives the sorted times in milliseconds, and the server's peak memory, which is read as Linux reports it. */
export async function measureEditor(corpus, edited) {
  const child = spawn(process.execPath, [resolve('dist/plumbline.cjs'), 'lsp', '--stdio'], { cwd: corpus });
  const connection = createMessageConnection(child.stdout, child.stdin);
  const [uri, text] = [pathToFileURL(edited).href, readFileSync(edited, 'utf8')];
  let onDiagnostics = () => {};
  connection.onNotification('textDocument/publishDiagnostics', (params) => params.uri === uri && onDiagnostics());
  connection.listen();
  const diagnosticsAfter = (send) => Promise.all([new Promise((done) => (onDiagnostics = done)), send()]);
  const timeOf = async (work) => {
    const start = performance.now();
    await work();
    return performance.now() - start;
  };

  await connection.sendRequest('initialize', {
    processId: null,
    rootUri: pathToFileURL(corpus).href,
    capabilities: {},
  });
  await connection.sendNotification('initialized', {});
  const paths = String(execFileSync('find', ['.', '-name', '*.y*ml'], { cwd: corpus }))
    .trim()
    .split('\n');
  await diagnosticsAfter(() => {
    for (const path of paths.map((each) => join(corpus, each))) {
      const textDocument = {
        uri: pathToFileURL(path).href,
        languageId: 'yaml',
        version: 0,
        text: readFileSync(path, 'utf8'),
      };
      void connection.sendNotification('textDocument/didOpen', { textDocument });
    }
  });
  await pause(3000);

  // Each edit moves every finding down a line, so that new diagnostics are sent. The pipeline stays valid, and is analysed in full.
  const lines = text.split('\n');
  const places = lines.flatMap((line, at) =>
    /value: "?\$\(/.test(line) ? { line: at, character: line.indexOf('$(') + 2 } : [],
  );
  const [edits, completions] = [[], []];
  for (let version = 1; version <= EDITS; version++) {
    await pause(PAUSE_MS);
    const start = { line: 1, character: 0 };
    const change = { textDocument: { uri, version }, contentChanges: [{ range: { start, end: start }, text: '\n' }] };
    edits.push(
      await timeOf(() => diagnosticsAfter(() => connection.sendNotification('textDocument/didChange', change))),
    );
    const { line, character } = places[version % places.length];
    const request = { textDocument: { uri }, position: { line: line + version, character } };
    completions.push(
      await timeOf(async () => {
        if ((await connection.sendRequest('textDocument/completion', request)).length === 0)
          throw new Error(`no completion in line ${line}`);
      }),
    );
  }
  const megabytes = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) / 1024;
  child.kill();
  connection.dispose();
  return {
    files: paths.length,
    megabytes,
    edits: edits.sort((a, b) => a - b),
    completions: completions.sort((a, b) => a - b),
  };
}
