/**
 * The scenario and task that the user has chosen, and the simulated run. Every part of the page draws itself from this.
 */
import type { Scenario } from '../../../core/engine/scenario.ts';
import { simulate, type Simulation } from '../../../core/engine/simulate.ts';
import type { PipelineFinding } from '../../../core/project/pipeline-findings.ts';
import { InputError } from '../../../core/text/input-error.ts';
import { type RunMarks, runMarksOf } from '../../graph/run-marks.ts';
import type { PageData } from '../page-data.ts';
import { withRequiredParams } from '../scenario-edits.ts';

type Topic = 'run' | 'selection';

export class PageState {
  readonly page: PageData;
  scenario: Scenario;
  simulation: Simulation;
  marks: RunMarks;
  /** The positions of the tasks whose state differs from that under the previous scenario. */
  changed: ReadonlySet<number> = new Set();
  /** Why the last change was not made, if it went over one of the engine's limits. */
  rejectedBecause: string | undefined;
  /** The finding whose places are marked; it stays chosen until the scenario is changed. */
  finding: PipelineFinding | undefined;
  /** A position in `Plan.tasks`. */
  selected: number | undefined;
  private readonly listeners: Record<Topic, (() => void)[]> = { run: [], selection: [] };

  constructor(page: PageData) {
    this.page = page;
    this.scenario = page.scenario;
    this.simulation = simulate(page.plan, page.scenario);
    this.marks = runMarksOf(this.simulation.state);
  }

  /** Calls `draw` now, and after each change. */
  watch(topics: readonly Topic[], draw: () => void): void {
    for (const topic of topics) this.listeners[topic].push(draw);
    draw();
  }

  setScenario(wanted: Scenario, finding?: PipelineFinding): void {
    const before = this.marks;
    const scenario = withRequiredParams(this.page.plan, wanted);
    try {
      this.simulation = simulate(this.page.plan, scenario);
      this.scenario = scenario;
      this.rejectedBecause = undefined;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.rejectedBecause = error.message;
    }
    this.finding = finding;
    this.marks = runMarksOf(this.simulation.state);
    this.changed = new Set(this.marks.tasks.flatMap(({ state }, at) => (state === before.tasks[at]?.state ? [] : at)));
    for (const draw of this.listeners.run) draw();
  }

  select(index: number | undefined): void {
    this.selected = index;
    for (const draw of this.listeners.selection) draw();
  }
}
