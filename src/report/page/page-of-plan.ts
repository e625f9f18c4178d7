import { guardInputs } from '../../core/analysis/guard-inputs.ts';
import { scriptFacts } from '../../core/analysis/written-results.ts';
import type { Plan } from '../../core/engine/plan.ts';
import type { Scenario } from '../../core/engine/scenario.ts';
import type { Project } from '../../core/project/project.ts';
import { pageHtml } from './page-html.ts';

/** `selector` has the arguments by which a command finds the pipeline. */
export function pageOfPlan(project: Project, plan: Plan, scenario: Scenario, selector: readonly string[]): string {
  const inputs = guardInputs(plan, scriptFacts(project.snapshot().catalog));
  return pageHtml({ plan, scenario, selector, inputs, findings: project.findingsOn(plan) });
}
