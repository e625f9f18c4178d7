/** The editor's documents and folders, and the way between its URIs and positions and the core's files and offsets. */
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Location, Position, Range, WorkspaceEdit } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import type { Host } from '../../core/files/host.ts';
import { basename, dirname, isWithin, resolve } from '../../core/files/paths.ts';
import { cached } from '../../core/text/memoize.ts';
import { positionOf, type SourceFile, type Span } from '../../core/text/span.ts';
import type { TextEdit } from '../../core/text/text-edits.ts';
import { ReadOnlyFiles } from './read-only-files.ts';
import { Workspace } from './workspace.ts';

const BYTE_ORDER_MARK = '\uFEFF';

export interface OpenDocument {
  readonly document: TextDocument;
  readonly path: string;
  readonly workspace: Workspace;
}

export function pathOfUri(uri: string): string | undefined {
  try {
    return uri.startsWith('file:') ? resolve(fileURLToPath(uri)) : undefined;
  } catch {
    return undefined;
  }
}

/** The core's text has no byte order mark. */
function shiftOf(document: TextDocument | undefined): number {
  return Number(document?.getText().startsWith(BYTE_ORDER_MARK) === true);
}

export function offsetIn({ document }: OpenDocument, position: Position): number {
  return Math.max(0, document.offsetAt(position) - shiftOf(document));
}

export class Documents {
  readonly readOnly = new ReadOnlyFiles();
  readonly #host: Host;
  readonly #folders = new Map<string, Workspace>();
  /** One for each Tekton file that is open outside every folder. */
  readonly #loose = new Map<string, Workspace>();
  readonly #byUri = new Map<string, OpenDocument>();
  readonly #byPath = new Map<string, OpenDocument>();

  constructor(host: Host) {
    this.#host = host;
  }

  get workspaces(): Workspace[] {
    return [...this.#folders.values(), ...this.#loose.values()];
  }

  at(uri: string): OpenDocument | undefined {
    return this.#byUri.get(uri);
  }

  setFolders(uris: readonly string[]): void {
    const open = [...this.#byUri.values()].map(({ document }) => document);
    for (const { uri } of open) this.close(uri);
    const kept = new Map(this.#folders);
    this.#folders.clear();
    for (const path of uris.flatMap((uri) => pathOfUri(uri) ?? []))
      this.#folders.set(path, kept.get(path) ?? new Workspace(path, ['.'], this.#host));
    for (const document of open) this.change(document);
  }

  /** The innermost folder that holds it. */
  workspaceOf(path: string): Workspace | undefined {
    const holders = [...this.#folders.values()].filter(({ folder }) => isWithin(folder, path));
    return this.#loose.get(path) ?? holders.sort((a, b) => b.folder.length - a.folder.length)[0];
  }

  change(document: TextDocument): void {
    const { uri } = document;
    // A lone carriage return ends a line for an editor, as it does for a YAML reader.
    const text = document
      .getText()
      .slice(shiftOf(document))
      .replace(/\r(?!\n)/g, '\n');
    const [first] = this.#folders.keys();
    const neverSaved = `${first ?? resolve(process.cwd())}/(unsaved)/${uri.replace(/^\w+:/, '').replace(/[^\w-]+/g, '-')}.yaml`;
    const path = pathOfUri(uri) ?? neverSaved;
    const isLoose = this.workspaceOf(path) === undefined;
    // Other schemes show old revisions and previews, which are no part of the project.
    if (!/^(?:file|untitled):/.test(uri) || this.readOnly.has(path) || (isLoose && !text.includes('tekton.dev/')))
      return;
    const workspace =
      this.workspaceOf(path) ?? cached(this.#loose, path, () => new Workspace(dirname(path), [path], this.#host));
    const open = { document, path, workspace };
    this.#byUri.set(uri, open);
    this.#byPath.set(path, open);
    // Another folder may read the file through its config.
    for (const each of this.workspaces)
      if (each === workspace || [...this.#folders.values()].includes(each)) each.setText(path, text);
  }

  close(uri: string): void {
    const path = this.#byUri.get(uri)?.path;
    if (path === undefined) return;
    this.#byUri.delete(uri);
    this.#byPath.delete(path);
    this.#loose.delete(path);
    for (const workspace of this.workspaces) workspace.reload(path);
  }

  /** The text of an open document stands, whatever the disk has. */
  changedOnDisk(path: string): void {
    for (const workspace of this.workspaces) {
      if (this.#byPath.has(path)) workspace.changedOnDisk(path);
      else workspace.reload(path);
    }
  }

  uriOf(file: SourceFile): string | undefined {
    const path =
      file.absolutePath ?? this.readOnly.pathOf(`${basename(file.path).replace(/\.ya?ml$/, '')}.yaml`, file.text);
    return path && (this.#byPath.get(path)?.document.uri ?? pathToFileURL(path).href);
  }

  rangeOf({ file, start, end }: Span): Range {
    const shift = shiftOf(this.#byPath.get(file.absolutePath ?? '')?.document);
    const positionAt = (offset: number): Position => {
      const { line, column } = positionOf(file, offset);
      return { line: line - 1, character: column - 1 + (line === 1 ? shift : 0) };
    };
    return { start: positionAt(start), end: positionAt(end) };
  }

  locationsOf(places: readonly Span[]): Location[] {
    return places.flatMap((place) => {
      const uri = this.uriOf(place.file);
      return uri === undefined ? [] : { uri, range: this.rangeOf(place) };
    });
  }

  editOf(edits: readonly TextEdit[]): WorkspaceEdit {
    const changes: NonNullable<WorkspaceEdit['changes']> = {};
    for (const edit of edits)
      (changes[this.uriOf(edit.file) ?? ''] ??= []).push({ range: this.rangeOf(edit), newText: edit.text });
    return { changes };
  }
}
