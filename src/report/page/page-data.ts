/** What a page knows, and how it gets from the command to the browser. */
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
  /** In the browser it has no links to the model, but for each task's `source.workspaces`. */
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
  /** The words that make `simulate` see the same pipeline. */
  readonly selector: readonly string[];
}

interface OutlinedFile extends SourceFile {
  text: string;
  readonly outline: FileOutline;
}

/** Stand-ins for the parts of a plan that link to the model, and through it to whole documents. */
function withoutModel(root: Plan): Map<object, object> {
  const standIns = new Map<object, object>();
  for (const plan of plansWithin(root)) {
    standIns.set(plan, { ...plan, spec: undefined, owner: undefined, runResource: undefined });
    for (const task of plan.tasks) {
      const workspaces = task.source.workspaces.map(({ name, workspace }) => ({ name, workspace }));
      standIns.set(task, { ...task, source: { workspaces }, definition: undefined, definedIn: undefined });
      for (const guard of task.guards) standIns.set(guard, { ...guard, source: undefined });
    }
  }
  return standIns;
}

/** No record keyed by a user's names holds both a number and an object. */
function isSpan(value: object): value is Span {
  return 'start' in value && typeof value.start === 'number' && 'file' in value && typeof value.file === 'object';
}

export function encodePageData(page: PageData): string {
  const standIns = withoutModel(page.plan);
  const shown = page.sources.flatMap(({ spans }) => spans);
  const files = new Map<SourceFile, OutlinedFile>();
  const packed = pack({ page, files }, (value) => {
    // They are packed after the page, by when its places have named them all.
    if (value === files) return [...files.values()];
    if (!isSpan(value)) return standIns.get(value) ?? value;
    const { start, end } = value;
    const file = files.get(value.file) ?? { path: value.file.path, text: '', outline: outlineOf(value.file, shown) };
    files.set(value.file, file);
    // A map or list would bring all its values; the text of a scalar is needed to find a reference in it.
    return 'kind' in value && value.kind === 'scalar' ? { ...value, file } : { file, start, end };
  });
  return JSON.stringify(packed);
}

export function decodePageData(json: string): PageData {
  const { page, files } = unpack(JSON.parse(json) as Packed) as { page: PageData; files: OutlinedFile[] };
  for (const file of files) file.text = textFrom(file.outline);
  return page;
}
