/** Shows places in the pipeline's files, and excerpts of their YAML. */
import { describePlace, lineText, locationOf, type Span } from '../../../core/text/span.ts';
import { contains } from '../shown-source.ts';
import { element } from './dom.ts';

/** A path can be longer than a panel is wide, so its folders are left to the tooltip. */
export function placeLabel(span: Span): HTMLElement {
  const place = describePlace(span);
  return element('code', { class: 'muted', title: place }, [place.slice(place.lastIndexOf('/') + 1)]);
}

/** Numbered lines, with those marked that hold one of the places. */
export function sourceView(span: Span, marked: readonly Span[]): HTMLElement {
  const { line: first, endLine } = locationOf(span);
  const lines = Array.from({ length: endLine - first + 1 }, (_, at) => lineText(span.file, first + at).trimEnd());
  while (lines.at(-1) === '') lines.pop();
  const indent = lines.reduce((least, line) => (line === '' ? least : Math.min(least, line.search(/\S/))), Infinity);
  const ranges = marked.filter((place) => contains(span, place)).map(locationOf);
  const rows = lines.map((text, at) => {
    const number = first + at;
    const isMarked = ranges.some((range) => range.line <= number && number <= range.endLine);
    return element(isMarked ? 'mark' : 'span', { 'data-line': number }, [text.slice(indent)]);
  });
  return element('figure', {}, [
    element('figcaption', {}, [placeLabel(span)]),
    element('pre', { class: 'source' }, rows),
  ]);
}
