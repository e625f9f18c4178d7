import { parseDuration } from '../tekton/duration.ts';
import type { PipelineRunSpec } from '../tekton/model.ts';
import { emptyMapAt } from '../tekton/read-parts.ts';
import { quote } from '../text/wording.ts';
import { field, mapField, type MapNode, type ScalarNode } from '../yaml/nodes.ts';
import { isUnknown, knownScalar, lacks } from './presence.ts';
import { reject, type Review } from './review.ts';

/** Zero stands for no limit. */
interface Timeout {
  readonly milliseconds: number;
  readonly text: string;
  readonly node?: ScalarNode;
}

const STOCK_TIMEOUT: Timeout = { milliseconds: 3_600_000, text: '1h' };

function readTimeout(parent: MapNode, key: string): Required<Timeout> | undefined {
  const node = knownScalar(field(parent, key));
  const milliseconds = node && parseDuration(node.text);
  return node === undefined || milliseconds === undefined ? undefined : { milliseconds, text: node.text, node };
}

/** Returns the timeout if there is a valid one. */
export function checkNotNegative(review: Review, parent: MapNode, key: string): Required<Timeout> | undefined {
  const timeout = readTimeout(parent, key);
  if (timeout === undefined || timeout.milliseconds >= 0) return timeout;
  reject(review, 'invalid-value', timeout.node, 'a timeout cannot be negative', { help: '"0" stands for no limit' });
  return undefined;
}

function rejectTooLong(review: Review, place: ScalarNode, what: string, limit: Timeout): void {
  const whose = limit.node === undefined ? "the run's default timeout" : 'the timeout around it';
  reject(review, 'invalid-value', place, `${what} more than ${whose} (${limit.text})`, {
    related: limit.node && [{ place: limit.node, label: 'the limit' }],
    help: limit.node
      ? undefined
      : 'set "pipeline" under "timeouts"; 1h is the default-timeout-minutes of a stock cluster',
  });
}

function checkSections(review: Review, sections: readonly (Required<Timeout> | undefined)[], whole: Timeout): void {
  const [tasks, final] = sections;
  const excessive = sections.filter(
    (each) => each && whole.milliseconds > 0 && (each.milliseconds === 0 || each.milliseconds > whole.milliseconds),
  );
  for (const each of excessive)
    if (each)
      rejectTooLong(review, each.node, `${quote(each.text)}${each.milliseconds ? '' : ' (no limit)'} is`, whole);
  // Tekton adds them up even where the pipeline's timeout is 0 (no limit), and then compares the sum with 0.
  if (excessive.length === 0 && tasks && final && tasks.milliseconds + final.milliseconds > whole.milliseconds)
    rejectTooLong(review, final.node, `"tasks" (${tasks.text}) and "finally" (${final.text}) add up to`, whole);
}

export function checkRunTimeouts(review: Review, run: PipelineRunSpec): void {
  checkNotNegative(review, run.node, 'timeout');
  const timeouts = mapField(run.node, 'timeouts') ?? emptyMapAt(run.node);
  const [pipeline, tasks, final] = ['pipeline', 'tasks', 'finally'].map((key) =>
    checkNotNegative(review, timeouts, key),
  );
  const hasDefault = lacks(timeouts, 'pipeline') && !isUnknown(field(run.node, 'timeouts'));
  const whole = hasDefault ? STOCK_TIMEOUT : pipeline;
  if (whole !== undefined) checkSections(review, [tasks, final], whole);
  const limit = lacks(timeouts, 'tasks') ? whole : tasks;
  for (const { name, node } of run.taskRunSpecs) {
    const ofTask = { ...review, task: name };
    const timeout = checkNotNegative(ofTask, node, 'timeout');
    if (timeout && limit && limit.milliseconds > 0 && timeout.milliseconds > limit.milliseconds)
      rejectTooLong(ofTask, timeout.node, `${quote(timeout.text)} is`, limit);
  }
}
