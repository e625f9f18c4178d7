/** A glance at one call of a Task: at its steps, and at the values that its caller gives. */
import type { Plan } from '../../engine/plan.ts';
import type { TaskCall } from '../../engine/task-calls.ts';
import { canEqual, UNKNOWNS, UNTRACKED } from '../../shell/text.ts';
import { memoize } from '../../text/memoize.ts';
import { catalogUseOf } from '../catalog-tasks.ts';
import { NEEDED_UNNAMED } from '../programs/build-tools.ts';
import type { TaskFacts } from '../task-facts.ts';
import { linesWith } from './naming-lines.ts';
import { linesOfDefaults, linesOfValues } from './outline.ts';
import { type PossibleWrites, possibleWritesIn } from './possible-writes.ts';

const valuesOfPipeline = memoize(
  ({ spec, runResource }: Plan): string => `${linesOfDefaults(spec)}\n${linesOfValues(runResource?.spec.params ?? [])}`,
);
const writesOfTask = memoize(({ outline }: TaskFacts) => possibleWritesIn(outline));
/** An extension that follows a variable or a reference, or is one, so that a name need not stand anywhere whole. */
const LOOSE_EXTENSION = /(?:\$\w+|[})])["']?\.\w|\.["']?\$/;
/** A name with a `*` and something more. */
const GLOB = /(?<=^|[\s/)}"])(?:[\w.-]+\*|\*[\w.-])[\w.*-]*/g;

/** Each as a partly known text. They are looked for only on the few lines that have a `*`. */
function globsIn(text: string): string[] {
  const globs = linesWith(text, '*').flatMap((line) => line.text.match(GLOB) ?? []);
  return globs.map((glob) => UNTRACKED + glob.replaceAll('*', UNTRACKED));
}

export class CallGlance {
  readonly writes: PossibleWrites;
  readonly #call: TaskCall;
  readonly #outline: string;
  readonly #passed: string;
  #joined: string | undefined;
  #globs: readonly string[] | undefined;

  /** There are no `facts` for a Task that was not found. */
  constructor(call: TaskCall, facts: TaskFacts | undefined) {
    const { params } = call.task.source;
    this.#call = call;
    this.#outline = facts?.outline ?? (catalogUseOf(call.task)?.action === 'clones' ? 'git clone' : '');
    this.#passed = linesOfValues(params);
    // A command can also come in a param.
    const passesCommand = /[ \t]/.test(this.#passed) && possibleWritesIn(this.#passed).writesAnything;
    this.writes = facts && !passesCommand ? writesOfTask(facts) : possibleWritesIn(`${this.#outline}\n${this.#passed}`);
  }

  get #text(): string {
    const { task, plan } = this.#call;
    const subPaths = (): string => task.source.workspaces.map(({ subPath }) => subPath?.text).join('\n');
    return (this.#joined ??= [this.#outline, this.#passed, subPaths(), valuesOfPipeline(plan)].join('\n'));
  }

  /** Whether one of its paths may have this as a part. The name can be partly known. */
  mayName(name: string): boolean {
    if (name.includes('*') || NEEDED_UNNAMED.test(name) || this.#call.parent !== undefined) return true;
    const text = this.#text;
    const ending = name.split(UNKNOWNS).at(-1) ?? '';
    if (text.includes(ending)) return true;
    this.#globs ??= globsIn(text);
    if (this.#globs.some((glob) => ending !== name || canEqual(glob, name))) return true;
    const dot = ending.lastIndexOf('.');
    return dot > 0 && text.includes(ending.slice(0, dot)) && LOOSE_EXTENSION.test(text);
  }
}
