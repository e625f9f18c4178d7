/** The list of findings. Choosing one loads its witness and selects its task. */
import type { PipelineFinding } from '../../../core/project/pipeline-findings.ts';
import { own } from '../../../core/tekton/value.ts';
import { contains } from '../shown-source.ts';
import { button, element } from './dom.ts';
import type { PageState } from './page-state.ts';
import { placeLabel } from './source-view.ts';

function choose(pageState: PageState, finding: PipelineFinding): void {
  const { plan, sources } = pageState.page;
  const enclosingTask = sources.findIndex(({ spans }) => spans.some((span) => contains(span, finding.place)));
  pageState.setScenario(finding.witness ?? pageState.scenario, finding);
  pageState.select(own(plan.positions, finding.task ?? '') ?? (enclosingTask === -1 ? undefined : enclosingTask));
}

function findingItem(pageState: PageState, finding: PipelineFinding): HTMLElement {
  const { rule, severity, message, place, label, related = [], help, witness } = finding;
  const heading = button(
    { class: 'finding' },
    [
      element('span', {}, [element('b', { class: severity }, [severity]), ' ', element('code', {}, [rule])]),
      element('span', {}, [message]),
      witness && element('span', { class: 'hint' }, ['▸ Show it happen']),
    ],
    () => choose(pageState, finding),
  );
  const details = element('div', { class: 'more' }, [
    ...[{ place, label }, ...related].map((each) => element('p', {}, [placeLabel(each.place), ' ', each.label])),
    help !== undefined && element('p', { class: 'help' }, [element('b', {}, ['Help: ']), help]),
  ]);
  pageState.watch(['run'], () => {
    details.hidden = pageState.finding !== finding;
    heading.setAttribute('aria-expanded', String(!details.hidden));
  });
  return element('li', {}, [heading, details]);
}

export function findingsPanel(pageState: PageState): HTMLElement {
  const { findings } = pageState.page;
  if (findings.length === 0) return element('p', { class: 'muted' }, ['Nothing was found in this pipeline.']);
  return element(
    'ul',
    { class: 'findings' },
    findings.map((finding) => findingItem(pageState, finding)),
  );
}
