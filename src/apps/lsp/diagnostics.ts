/** Checks after each change, and sends the editor what differs from the last time. */
import { pathToFileURL } from 'node:url';
import { type Connection, type Diagnostic, DiagnosticSeverity } from 'vscode-languageserver';
import type { CheckResult } from '../../core/rules/check.ts';
import type { Finding } from '../../core/rules/rule.ts';
import { Cancelled } from '../../core/text/cancellation.ts';
import { causeOf } from '../../core/text/input-error.ts';
import { cached } from '../../core/text/memoize.ts';
import { manualMarkdownOf } from '../../report/rule-manual.ts';
import { oneLine, printable } from '../../report/style.ts';
import type { Documents } from './documents.ts';
import type { Workspace } from './workspace.ts';

const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  info: DiagnosticSeverity.Hint,
};
/** Edits that arrive together are checked together. */
const PAUSE_MS = 3;
/** A check stops after this long, so that new edits and requests are heard, and then goes on where it was. */
const FIRST_SLICE_MS = 1000;

export class Diagnostics {
  readonly #connection: Connection;
  readonly #documents: Documents;
  /** As JSON, by URI. */
  #sent = new Map<string, string>();
  readonly #said = new Set<string>();
  readonly #manuals = new Map<string, string | undefined>();
  #timer: NodeJS.Timeout | undefined;
  #changes = 0;

  constructor(connection: Connection, documents: Documents) {
    this.#connection = connection;
    this.#documents = documents;
  }

  /** Drops the check that is under way, whose findings would be for older text. */
  renew(): void {
    this.#changes++;
    this.#schedule(FIRST_SLICE_MS);
  }

  diagnosticOf({ rule, severity, message, place, related = [], help }: Finding): Diagnostic {
    const href = cached(this.#manuals, rule, () => {
      const path = this.#documents.readOnly.pathOf(`${rule}.md`, `# ${rule}\n\n${manualMarkdownOf(rule) ?? ''}\n`);
      return path && pathToFileURL(path).href;
    });
    return {
      range: this.#documents.rangeOf(place),
      severity: SEVERITIES[severity],
      code: rule,
      codeDescription: href === undefined ? undefined : { href },
      source: 'plumbline',
      message: help === undefined ? oneLine(message) : `${oneLine(message)}\nhelp: ${printable(help)}`,
      relatedInformation: related.flatMap((each) =>
        this.#documents.locationsOf([each.place]).map((location) => ({ location, message: oneLine(each.label) })),
      ),
    };
  }

  #schedule(slice: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => void this.#check(slice), PAUSE_MS);
  }

  async #check(slice: number): Promise<void> {
    const changes = this.#changes;
    const byUri = new Map<string, Diagnostic[]>();
    for (const workspace of this.#documents.workspaces) {
      try {
        const project = await workspace.project();
        if (changes !== this.#changes) return;
        const deadline = performance.now() + slice;
        this.#collect(
          workspace,
          workspace.check(project, {
            get aborted(): boolean {
              return performance.now() > deadline;
            },
          }),
          byUri,
        );
        if (project.needsRemote) return this.#schedule(slice);
      } catch (error) {
        // One file may take longer than a slice, so each is longer than the last.
        if (error instanceof Cancelled) return this.#schedule(slice * 1.5);
        this.#sayOnce(`Plumbline cannot check ${workspace.folder}: ${causeOf(error)}`);
      }
    }
    const now = new Map([...byUri].map(([uri, diagnostics]) => [uri, JSON.stringify(diagnostics)]));
    for (const uri of new Set([...now.keys(), ...this.#sent.keys()])) {
      const version = this.#documents.at(uri)?.document.version;
      if (now.get(uri) !== this.#sent.get(uri))
        void this.#connection.sendDiagnostics({ uri, version, diagnostics: byUri.get(uri) ?? [] });
    }
    this.#sent = now;
  }

  #collect(workspace: Workspace, { findings, crashes }: CheckResult, byUri: Map<string, Diagnostic[]>): void {
    const add = (uri: string | undefined, diagnostic: Diagnostic): void => {
      if (uri !== undefined) cached(byUri, uri, () => []).push(diagnostic);
    };
    for (const finding of findings) {
      const { file } = finding.place;
      // Where one folder lies within another, its files are its own to report.
      if ((this.#documents.workspaceOf(file.absolutePath ?? workspace.folder) ?? workspace) === workspace)
        add(this.#documents.uriOf(file), this.diagnosticOf(finding));
    }
    for (const { rule, error } of crashes)
      this.#sayOnce(`This is a bug in Plumbline, in the rule ${rule}: ${causeOf(error)}`);
    const { place, message, help } = workspace.configError ?? {};
    const text = [message, help].filter(Boolean).join('; ');
    if (place !== undefined)
      add(this.#documents.uriOf(place.file), {
        range: this.#documents.rangeOf(place),
        severity: SEVERITIES.error,
        source: 'plumbline',
        message: oneLine(text),
      });
    if (message !== undefined) this.#sayOnce(`Plumbline goes on without its config: ${text}`);
  }

  #sayOnce(text: string): void {
    if (!this.#said.has(text))
      void this.#connection.sendNotification('window/showMessage', { type: 2, message: oneLine(text) });
    this.#said.add(text);
  }
}
