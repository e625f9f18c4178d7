import { markup } from '../../graph/markup.ts';
import { legendOf } from '../../graph/shapes.ts';
import { decodePageData } from '../page-data.ts';
import { button, element, svgElement } from './dom.ts';
import { Explorer } from './page-state.ts';
import { graphView } from './graph-view.ts';
import { overview } from './minimap.ts';
import { runAlerts, runSummary } from './run-summary.ts';
import { searchBox } from './search.ts';
import { sidePanel } from './side-panel.ts';
import { taskPanel } from './task-panel.ts';

const ZOOM_STEP = 1.25;

const explorer = new Explorer(decodePageData(document.querySelector('#data')?.textContent ?? ''));
const { diagram, layout } = explorer.page;
// It is made before the graph, which must know the room that is left when it brings a chosen task into view.
const details = taskPanel(explorer, closeTask);
const graph = graphView(explorer);
const { viewport } = graph;
const search = searchBox(explorer, graph);

function closeTask(): void {
  const { selected } = explorer;
  explorer.select(undefined);
  if (selected !== undefined) graph.focus(selected);
}

const zooms = [
  { keys: ['-'], label: 'Zoom out', face: '−', act: () => viewport.zoomBy(1 / ZOOM_STEP) },
  { keys: ['+', '='], label: 'Zoom in', face: '+', act: () => viewport.zoomBy(ZOOM_STEP) },
  { keys: ['0'], label: 'Fit all', face: 'Fit', act: () => viewport.fit() },
];

document.addEventListener('keydown', (event) => {
  const isTaken = event.target instanceof Element && event.target.closest('textarea, select, dialog, [type=search]');
  if (isTaken || event.ctrlKey || event.metaKey || event.altKey) return;
  const others = new Map([
    ['/', () => search.focus()],
    ['Escape', closeTask],
  ]);
  const act = zooms.find(({ keys }) => keys.includes(event.key))?.act ?? others.get(event.key);
  if (act === undefined) return;
  event.preventDefault();
  act();
});

const legend = legendOf(diagram, diagram.links.length > 0);
document.body.append(
  element('header', { class: 'top' }, [
    element('h1', {}, [diagram.title]),
    runSummary(explorer),
    search.element,
    element(
      'div',
      { class: 'zoom' },
      zooms.map(({ keys, label, face, act }) =>
        button({ 'aria-label': label, title: `${label} (${keys[0]})` }, [face], act),
      ),
    ),
  ]),
  element('main', {}, [
    runAlerts(explorer),
    element('div', { class: 'stage' }, [viewport.element, overview(explorer, viewport)]),
    element('footer', {}, [
      svgElement(markup('svg', { class: 'plumbline', width: legend.width, height: 20 }, legend.shapes)),
      element('span', { class: 'muted' }, [
        'Click a task for why · drag to pan · Ctrl+wheel to zoom · arrow keys and Enter',
      ]),
    ]),
  ]),
  details,
  sidePanel(explorer),
);
viewport.open(layout.boxes[diagram.order[0] ?? -1]);
