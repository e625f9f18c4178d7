/** The data that the HTML page embeds, encoded by the command and decoded in the browser. */
import type { GuardInput } from '../../core/analysis/guard-inputs.ts';
import { type Plan, plansWithin } from '../../core/engine/plan.ts';
import type { Scenario } from '../../core/engine/scenario.ts';
import type { PipelineFinding } from '../../core/project/pipeline-findings.ts';
import type { SourceFile, Span } from '../../core/text/span.ts';
import type { Diagram } from '../graph/diagram.ts';
import type { Layout } from '../graph/layout.ts';
import { pack, type Packed, unpack } from './packed-data.ts';
import { type FileOutline, outlineOf, textFrom } from './shown-source.ts';

export interface PageData {
  /** In the browser, its references to the Tekton model are removed, except each task's `source.workspaces`. */
  readonly plan: Plan;
  readonly scenario: Scenario;
  readonly diagram: Diagram;
  readonly layout: Layout;
  readonly inputs: readonly GuardInput[];
  readonly findings: readonly PipelineFinding[];
  /** By position in `Plan.tasks`. `definition` is where its Task or Pipeline stands, if that is elsewhere. */
  readonly sources: readonly { readonly spans: readonly Span[]; readonly definition: Span | undefined }[];
  /** The Pipeline or PipelineRun, as a test names it. */
  readonly subject: string;
  /** The command-line arguments that make `simulate` see the same pipeline. */
  readonly selector: readonly string[];
}

interface OutlinedFile extends SourceFile {
  text: string;
  readonly outline: FileOutline;
}

/**
 * Copies of the parts of a plan without their references to the Tekton model, which would bring whole documents into
 * the page.
 */
function withoutModel(root: Plan): Map<object, object> {
  const replacements = new Map<object, object>();
  for (const plan of plansWithin(root)) {
    replacements.set(plan, { ...plan, spec: undefined, owner: undefined, runResource: undefined });
    for (const task of plan.tasks) {
      const workspaces = task.source.workspaces.map(({ name, workspace }) => ({ name, workspace }));
      replacements.set(task, { ...task, source: { workspaces }, definition: undefined, definedIn: undefined });
      for (const guard of task.guards) replacements.set(guard, { ...guard, source: undefined });
    }
  }
  return replacements;
}

/** A record keyed by a user's names cannot pass for a span, since none holds both a number and an object. */
function isSpan(value: object): value is Span {
  return 'start' in value && typeof value.start === 'number' && 'file' in value && typeof value.file === 'object';
}

export function encodePageData(page: PageData): string {
  const replacements = withoutModel(page.plan);
  const shown = page.sources.flatMap(({ spans }) => spans);
  const files = new Map<SourceFile, OutlinedFile>();
  const packed = pack({ page, files }, (value) => {
    // `files` is packed after `page`, so every span has added its file by now.
    if (value === files) return [...files.values()];
    if (!isSpan(value)) return replacements.get(value) ?? value;
    const { start, end } = value;
    const file = files.get(value.file) ?? { path: value.file.path, text: '', outline: outlineOf(value.file, shown) };
    files.set(value.file, file);
    // A YAML map or list is cut down to its span, or it would bring all its values. A scalar keeps its text, which is
    // needed to find a reference in it.
    return 'kind' in value && value.kind === 'scalar' ? { ...value, file } : { file, start, end };
  });
  return JSON.stringify(packed);
}

export function decodePageData(json: string): PageData {
  const { page, files } = unpack(JSON.parse(json) as Packed) as { page: PageData; files: OutlinedFile[] };
  for (const file of files) file.text = textFrom(file.outline);
  return page;
}
