import type { PipelineFinding } from '../../../core/project/pipeline-findings.ts';
import { own } from '../../../core/tekton/value.ts';
import { contains } from '../shown-source.ts';
import { button, element } from './dom.ts';
import type { Explorer } from './page-state.ts';
import { placeLabel } from './source-view.ts';

function choose(explorer: Explorer, finding: PipelineFinding): void {
  const { plan, sources } = explorer.page;
  const holder = sources.findIndex(({ spans }) => spans.some((span) => contains(span, finding.place)));
  explorer.setScenario(finding.witness ?? explorer.scenario, finding);
  explorer.select(own(plan.positions, finding.task ?? '') ?? (holder === -1 ? undefined : holder));
}

function findingItem(explorer: Explorer, finding: PipelineFinding): HTMLElement {
  const { rule, severity, message, place, label, related = [], help, witness } = finding;
  const heading = button(
    { class: 'finding' },
    [
      element('span', {}, [element('b', { class: severity }, [severity]), ' ', element('code', {}, [rule])]),
      element('span', {}, [message]),
      witness && element('span', { class: 'hint' }, ['▸ Show it happen']),
    ],
    () => choose(explorer, finding),
  );
  const details = element('div', { class: 'more' }, [
    ...[{ place, label }, ...related].map((each) => element('p', {}, [placeLabel(each.place), ' ', each.label])),
    help !== undefined && element('p', { class: 'help' }, [element('b', {}, ['Help: ']), help]),
  ]);
  explorer.watch(['run'], () => {
    details.hidden = explorer.finding !== finding;
    heading.setAttribute('aria-expanded', String(!details.hidden));
  });
  return element('li', {}, [heading, details]);
}

export function findingsPanel(explorer: Explorer): HTMLElement {
  const { findings } = explorer.page;
  if (findings.length === 0) return element('p', { class: 'muted' }, ['Nothing was found in this pipeline.']);
  return element(
    'ul',
    { class: 'findings' },
    findings.map((finding) => findingItem(explorer, finding)),
  );
}
