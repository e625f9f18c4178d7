/**
 * Exact copies of results. A step that finds a value gets it through `env` or `args`, where Kubernetes reads "$$" as
 * "$" and "$(NAME)" as a variable. So the producer writes a copy, in which each "$" is "$-", if the value holds either.
 * Otherwise the copy is blank, which says that the result arrives as it is.
 */
import type { PlannedTask } from '../engine/plan.ts';
import type { ResultDeclaration, TaskSpec } from '../tekton/model.ts';
import type { ResultTarget } from '../tekton/references.ts';
import { MESSAGE_BYTES } from '../tekton/result-size.ts';
import type { Span } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import { fileOf } from './result-requirements.ts';
import type { PipelineDraft } from './pipeline-draft.ts';
import { shell, singleQuoted } from './shell.ts';
import { namesIn, type TaskDraft } from './task-draft.ts';

interface Copy {
  readonly original: ResultDeclaration;
  readonly name: string;
  readonly place: Span;
}

/** What Kubernetes shares among the termination messages of all the containers of a pod. */
const POD_MESSAGE_BYTES = 12_288;
/** What a message spends on its start time, and on each result besides its name and value. */
const MESSAGE_OVERHEAD = 66;
const RESULT_OVERHEAD = 31;

/** What is left of a message for the values of results, once the copying step is added. */
function roomIn({ spec }: TaskDraft): number {
  const steps = spec.list('steps');
  const setsFolder = [...steps, spec.get('stepTemplate')].some((step) => step?.get('workingDir') !== undefined);
  const initContainers = setsFolder ? 3 : 2;
  const containers = initContainers + steps.length + 1 + spec.list('sidecars').length;
  const overhead = namesIn(spec, 'results').reduce(
    (sum, name) => sum + name.length + RESULT_OVERHEAD,
    MESSAGE_OVERHEAD,
  );
  return Math.min(MESSAGE_BYTES, Math.floor(POD_MESSAGE_BYTES / containers)) - overhead;
}

/**
 * Shell that fails the step if the results do not fit the termination message. Tekton drops all the results of a
 * message that was cut short, and the task still succeeds, so a default would stand in for a value that was written.
 * Results larger than any message mean that messages are not in use.
 */
function sizeLines(task: TaskDraft, copies: readonly Copy[]): string[] {
  const lifted = copies.filter(({ original }) => original.value !== undefined);
  const folder = `"$(dirname "$(results.${copies[0]?.name}.path)")"/*`;
  const files = [folder, ...lifted.map(({ original }) => `"${fileOf(original)}"`)].join(' ');
  const room = roomIn(task);
  return [
    shell`size() { cat ${files} 2>/dev/null | sed 's/[<>&]/....../g; s/["\\]/../g' | awk '{ n += length + 2 } END { print n + 0 }'; }`,
    `if [ $(size) -gt ${room} ] && [ $(size) -le ${MESSAGE_BYTES} ]; then`,
    `  echo "plumbline: the results take $(size) bytes, and this pod can hand back ${room}; if the cluster has results-from: sidecar-logs, compile with --feature-flags" >&2`,
    '  exit 1',
    'fi',
  ];
}

function copyFunction(room: number | undefined): string {
  return shell`# copy FILE COPY BLANK [SED]
copy() {
  [ -e "$1" ] || return 0
  grep -q -e '[$][$(\\]' -e '\\u0024' "$1" && status=0 || status=$?
  [ "$status" -le 1 ] || exit 1
  if [ "$status" = 0 ]; then sed -e "\${4-}" -e 's/[$]/$-/g' "$1"; else printf %s "$3"; fi >"$2"${
    room === undefined ? '' : `\n  [ $(size) -le ${room} ] || [ "$(cat "$2")" = "$3" ] || rm "$2"`
  }
}`;
}

/** JSON can spell a "$" as an escape. */
const UNESCAPE_DOLLARS = shell`s/\\\\/\\u005c/g; s/\\u0024/$/g`;

function copyLine({ original, name }: Copy): string {
  const start = `copy "${fileOf(original)}" "$(results.${name}.path)"`;
  if (original.type === 'string') return `${start} ''`;
  const blank = original.type === 'array' ? [] : Object.fromEntries(original.properties.map((key) => [key.name, '']));
  return `${start} ${singleQuoted(JSON.stringify(blank))} ${singleQuoted(UNESCAPE_DOLLARS)}`;
}

function runsOnWindows({ steps }: TaskSpec): boolean {
  return steps.some(({ script }) => script?.text.trimStart().startsWith('#!win'));
}

export class EscapedCopies {
  readonly #pipeline: PipelineDraft;
  readonly #byProducer = new Map<PlannedTask, Copy[]>();

  constructor(pipeline: PipelineDraft) {
    this.#pipeline = pipeline;
  }

  /**
   * The same part of the result's copy, which is declared on first use. Undefined if no step can be added to its Task.
   */
  of(target: ResultTarget, place: Span): ResultTarget | undefined {
    const producer = this.#pipeline.named(target.task);
    const { definition } = producer;
    const original = definition?.results.find(({ name }) => name === target.result);
    if (definition === undefined || original === undefined) return undefined;
    if (runsOnWindows(definition) || !this.#pipeline.canChangeTask(producer)) return undefined;
    const copies = this.#byProducer.get(producer) ?? [];
    this.#byProducer.set(producer, copies);
    let copy = copies.find((each) => each.original === original);
    if (copy === undefined) copies.push((copy = this.#declare(producer, original, place)));
    return { ...target, result: copy.name };
  }

  /** Call it last, so that the copies are of the final values. */
  addSteps(): void {
    for (const [producer, copies] of this.#byProducer) {
      const task = this.#pipeline.task(producer);
      const isLimited = task.context.resultsInMessages;
      task.addStep({
        name: task.stepName('copies'),
        purpose: 'copies the results that Kubernetes would change on their way',
        places: copies.map(({ place }) => place),
        script: [
          ...(isLimited ? sizeLines(task, copies) : []),
          copyFunction(isLimited ? roomIn(task) : undefined),
          ...copies.map(copyLine),
        ],
      });
    }
  }

  #declare(producer: PlannedTask, original: ResultDeclaration, place: Span): Copy {
    const task = this.#pipeline.task(producer);
    // Keys that may be left out are no longer declared.
    const declared = task.spec.list('results').find((each) => each.get('name')?.text === original.name);
    const keys = declared?.get('properties')?.slots.flatMap(({ key }) => key ?? []);
    const note = { purpose: `an escaped copy of ${quote(original.name)}, if it needs one`, places: [place] };
    return { original, place, name: task.addResult(`plumbline-copy-${original.name}`, note, original.type, keys) };
  }
}
