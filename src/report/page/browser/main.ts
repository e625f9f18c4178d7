/** The entry point of the page's script: builds the page and binds its keyboard shortcuts. */
import { markup } from '../../graph/markup.ts';
import { legendOf } from '../../graph/shapes.ts';
import { decodePageData } from '../page-data.ts';
import { button, element, svgElement } from './dom.ts';
import { PageState } from './page-state.ts';
import { graphView } from './graph-view.ts';
import { minimap } from './minimap.ts';
import { runAlerts, runSummary } from './run-summary.ts';
import { searchBox } from './search.ts';
import { sidePanel } from './side-panel.ts';
import { taskPanel } from './task-panel.ts';

const ZOOM_FACTOR = 1.25;

const pageState = new PageState(decodePageData(document.querySelector('#data')?.textContent ?? ''));
const { diagram, layout } = pageState.page;
// The task panel must open before the graph scrolls to the selected task, since it takes up room, so it subscribes
// first.
const details = taskPanel(pageState, closeTask);
const graph = graphView(pageState);
const { viewport } = graph;
const search = searchBox(pageState, graph);

function closeTask(): void {
  const { selected } = pageState;
  pageState.select(undefined);
  if (selected !== undefined) graph.focus(selected);
}

const zooms = [
  { keys: ['-'], label: 'Zoom out', text: '−', act: () => viewport.zoomBy(1 / ZOOM_FACTOR) },
  { keys: ['+', '='], label: 'Zoom in', text: '+', act: () => viewport.zoomBy(ZOOM_FACTOR) },
  { keys: ['0'], label: 'Fit all', text: 'Fit', act: () => viewport.fit() },
];

document.addEventListener('keydown', (event) => {
  const isInControl =
    event.target instanceof Element && event.target.closest('textarea, select, dialog, [type=search]');
  if (isInControl || event.ctrlKey || event.metaKey || event.altKey) return;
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
    runSummary(pageState),
    search.element,
    element(
      'div',
      { class: 'zoom' },
      zooms.map(({ keys, label, text, act }) =>
        button({ 'aria-label': label, title: `${label} (${keys[0]})` }, [text], act),
      ),
    ),
  ]),
  element('main', {}, [
    runAlerts(pageState),
    element('div', { class: 'stage' }, [viewport.element, minimap(pageState, viewport)]),
    element('footer', {}, [
      svgElement(markup('svg', { class: 'plumbline', width: legend.width, height: 20 }, legend.shapes)),
      element('span', { class: 'muted' }, [
        'Click a task for why · drag to pan · Ctrl+wheel to zoom · arrow keys and Enter',
      ]),
    ]),
  ]),
  details,
  sidePanel(pageState),
);
viewport.open(layout.boxes[diagram.order[0] ?? -1]);
