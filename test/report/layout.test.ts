import fc from 'fast-check';
import { expect, test } from 'vitest';
import { overlap } from '../../src/report/graph/curves.ts';
import { diagramOf } from '../../src/report/graph/diagram.ts';
import { layOut } from '../../src/report/graph/layout.ts';
import { textWidth, wrapText } from '../../src/report/graph/text-width.ts';
import { isIn, out, pipeline, planOf, task } from '../support/pipelines.ts';

const layoutOf = (spec) => layOut(diagramOf(planOf(pipeline(spec))), true);
const isInside = (outer, box) =>
  box.x >= outer.x &&
  box.y >= outer.y &&
  box.x + box.width <= outer.x + outer.width &&
  box.y + box.height <= outer.y + outer.height;

function expectBoxesApart({ boxes, width, height }) {
  expect(boxes.filter((box) => !isInside({ x: 0, y: 0, width, height }, box))).toEqual([]);
  expect(boxes.filter((box, at) => boxes.some((other, otherAt) => otherAt < at && overlap(box, other)))).toEqual([]);
}

/** The vertical segments of a path. Its curves lie between the rows, so they cannot cross a box. */
function verticalSegments(path) {
  const segments = [...path.matchAll(/([MLC])(?:[^MLC]* )?(-?\d+) (-?\d+)/g)].map(([, op, x, y]) => ({
    op,
    x: +x,
    y: +y,
  }));
  return segments.flatMap(({ op, x, y }, at) =>
    op === 'L' ? { x, y: segments[at - 1].y, width: 0, height: y - segments[at - 1].y } : [],
  );
}

const anyTask = fc.record({
  after: fc.array(fc.nat(), { maxLength: 2 }),
  reads: fc.array(fc.nat(), { maxLength: 1 }),
  guard: fc.string({ maxLength: 70 }),
});

test('no box covers another, lines go down and round boxes, and the finally tasks stand below', () => {
  const sizes = { minLength: 1, maxLength: 24, size: 'max' };
  fc.assert(
    fc.property(fc.array(anyTask, sizes), fc.array(anyTask, { maxLength: 5 }), (main, last) => {
      const make = (name, earlier, { after, reads, guard }) =>
        task(name, {
          runAfter: earlier ? after.map((n) => `t${n % earlier}`) : [],
          params: earlier ? { p: reads.map((n) => out(`t${n % earlier}`)) } : {},
          when: guard ? [isIn(guard, 'x')] : [],
        });
      const layout = layoutOf({
        tasks: main.map((each, at) => make(`t${at}`, at, each)),
        finally: last.map((each, at) => make(`f${at}`, main.length, each)),
      });
      const { boxes, routes, finallyFrame } = layout;
      expectBoxesApart(layout);
      for (const { link, path } of routes) {
        expect(boxes[link.from].y + boxes[link.from].height).toBeLessThan(boxes[link.to].y);
        expect(verticalSegments(path).filter((line) => boxes.some((box) => overlap(line, box)))).toEqual([]);
      }
      for (const [at, box] of finallyFrame ? boxes.entries() : [])
        expect(at < main.length ? box.y + box.height < finallyFrame.y : isInside(finallyFrame, box)).toBe(true);
    }),
    { seed: 8, numRuns: 30 },
  );
});

test('a long row is laid in two tiers', () => {
  const fan = Array.from({ length: 10 }, (_, at) => task(`t${at}`, { runAfter: ['first'] }));
  const { boxes, width } = layoutOf({ tasks: [task('first'), ...fan] });
  expect(new Set(boxes.map(({ y }) => y)).size).toBe(3);
  expect(width).toBeLessThan(7 * boxes[1].width);
});

test.each([
  ['a chain', (at) => at - 1],
  ['a fan', () => 0],
  ['a tree', (at) => (at - 1) >> 1],
])('%s of 1,500 tasks is laid out', (_, parentOf) => {
  const tasks = Array.from({ length: 1500 }, (_task, at) => ({
    name: `t${at}`,
    runAfter: at ? [`t${parentOf(at)}`] : [],
  }));
  const layout = layoutOf({ tasks });
  expectBoxesApart(layout);
  expect(layout.routes).toHaveLength(1499);
});

test.each([
  ['a cycle', { tasks: [task('a', { runAfter: ['b'] }), task('b', { runAfter: ['a'] })] }, 2, 2],
  ['a task after itself', { tasks: [task('a', { runAfter: ['a', 'unknown'] })] }, 1, 1],
  ['one name twice', { tasks: [task('a'), task('a')] }, 2, 0],
  ['a read of a finally task', { tasks: [task('a', { params: { p: out('z') } })], finally: [task('z')] }, 2, 1],
  ['only finally tasks', { finally: [task('y'), task('z', { params: { p: out('y') } })] }, 2, 1],
  ['no tasks', { tasks: [] }, 0, 0],
])('a pipeline that Tekton rejects for %s is still drawn', (_, spec, boxes, routes) => {
  const layout = layoutOf(spec);
  expectBoxesApart(layout);
  expect([layout.boxes.length, layout.routes.length]).toEqual([boxes, routes]);
  expect(JSON.stringify(layout)).not.toMatch(/NaN|null|Infinity/);
});

test('text is wrapped to its width, loses nothing, and ends in an ellipsis where it must be cut', () => {
  const text = 'when a-long-task-name.a_long_result_name ≠ "" and 日本語日本語日本語日本語';
  const lines = wrapText(text, 12, 100, 20);
  expect(lines.join('').replaceAll(' ', '')).toBe(text.replaceAll(' ', ''));
  expect(lines.filter((line) => textWidth(line, 12) > 100)).toEqual([]);
  expect(wrapText(text, 12, 100, 2)).toEqual([lines[0], `${lines[1]}…`]);
});
