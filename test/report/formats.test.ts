import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { diagramOf } from '../../src/report/graph/diagram.ts';
import { ROOT } from '../support/cases.ts';
import { plumbline } from '../support/cli.ts';
import { isIn, notIn, out, pipeline, planOf, task } from '../support/pipelines.ts';
import { HOSTILE, RELEASE } from './pipelines.ts';
import { findProgram } from './programs.ts';

const draw = (flags, text = RELEASE) => plumbline(`graph p.yaml ${flags}`.trim(), { 'p.yaml': text });
const diagram = (spec) => diagramOf(planOf(pipeline(spec)));
const linksOf = ({ cards, links }) =>
  links.map(({ from, to, kind }) => `${cards[from].name} ${kind} ${cards[to].name}`);

describe('what is drawn', () => {
  test('each kind of edge, but no ordering edge that others imply', () => {
    expect(linksOf(diagramOf(planOf(RELEASE)))).toEqual([
      'clone order bundle',
      'bundle result pin',
      'pin order merge',
      'bundle default docs',
    ]);
  });

  const chainReadingHub = (length) =>
    diagram({
      tasks: [
        task('hub'),
        ...Array.from({ length }, (_, at) =>
          task(`t${at}`, { runAfter: at ? [`t${at - 1}`] : [], params: { p: out('hub') } }),
        ),
      ],
    });

  test('a few implied result edges are lines', () => {
    expect(linksOf(chainReadingHub(3))).toContain('hub result t2');
  });

  test('many are named on the tasks that read them', () => {
    const crowded = chainReadingHub(9);
    expect(linksOf(crowded).filter((link) => link.startsWith('hub'))).toEqual(['hub result t0']);
    expect(crowded.cards.filter(({ captions }) => captions[0]?.text === 'needs hub')).toHaveLength(8);
  });

  test.each([
    [isIn('$(params.mode)', 'fast'), 'when params.mode = "fast"'],
    [notIn(out('a'), ''), 'when a.out ≠ ""'],
    [notIn('$(tasks.a.results.out || no)', 'x', 'y'), 'when (a.out || no) not in ["x", "y"]'],
    [isIn('main', '$(params.branches[*])'), 'when "main" in [params.branches[*]]'],
    [isIn('v$(params.n)', 'v1'), 'when "v$(params.n)" = "v1"'],
    [{ cel: `'${out('a')}' == 'x' &&\n  true\n` }, "when '$(a.out)' == 'x' && true"],
  ])('the guard %j', (guard, text) => {
    expect(diagram({ tasks: [task('a'), task('b', { when: [guard] })] }).cards[1].captions).toEqual([
      { kind: 'guard', text },
    ]);
  });

  test('what else changes how a task runs', () => {
    const matrix = { params: [{ name: 'os', value: ['a'] }] };
    const { cards } = diagram({ tasks: [task('a', { matrix, retries: 2, onError: 'continue' })] });
    expect(cards[0].captions).toEqual([{ kind: 'trait', text: 'matrix · 2 retries · onError: continue' }]);
  });
});

describe('the command', () => {
  test.each(['svg', 'mermaid', 'dot'])('%s shows outcomes in words, and only with a scenario', async (format) => {
    expect((await draw(`--format ${format}`)).out).not.toMatch(/skipped|succeeded/);
    const drawn = await draw(`--format ${format} -p mode=slow --fail docs`);
    expect(drawn.status).toBe(0);
    for (const words of ['✓ succeeded', '✗ failed', 'skipped: guard is false', 'skipped: result missing'])
      expect(drawn.out).toContain(words);
  });

  test('fills required params, and says so', async () => {
    const { out: picture, err } = await draw('--fail a', pipeline({ params: [{ name: 'url' }], tasks: [task('a')] }));
    expect(picture).toContain('✗ failed');
    expect(err).toBe('note: placeholders stand in for "url"\n');
  });

  test('says why a run ends at once', async () => {
    const text = pipeline({ params: [{ name: 'mode', enum: ['a'] }], tasks: [task('a')] });
    expect((await draw('-p mode=b', text)).err).toContain('Tekton ends this run at once: the param "mode" is "b"');
  });

  test.each([
    ['a.svg', /^<svg /],
    ['a.mmd', /^flowchart TD$/m],
    ['new/a.DOT', /^digraph /],
    ['a.html', /^<!doctype html>/],
    ['a.txt --format dot', /^digraph /],
  ])('--out %s', async (words, start) => {
    const { out: printed, cwd } = await draw(`--out ${words}`);
    expect(printed).toBe('');
    expect(readFileSync(join(cwd, words.split(' ')[0]), 'utf8')).toMatch(start);
  });

  test.each([
    ['--out a.png', 'cannot tell the format from the name "a.png"'],
    ['--fail bundel', 'has no task "bundel"'],
    ['--out p.yaml/a.svg', 'cannot write'],
  ])('%s is an error', async (flags, message) => {
    expect(await draw(flags)).toMatchObject({ status: 2, out: '', err: expect.stringContaining(message) });
  });

  test.each(['svg', 'html'])('%s is the same each time', async (format) => {
    const first = await draw(`--format ${format}`);
    await draw(`--format ${format}`, HOSTILE);
    expect((await draw(`--format ${format}`)).out).toBe(first.out);
  });

  test('the picture in the docs is current', async () => {
    const { out: picture } = await plumbline('graph examples/guard/release.yaml -p mode=slow', ROOT);
    expect(picture).toContain('skipped: parent skipped');
    await expect(picture).toMatchFileSnapshot(join(ROOT, 'docs/images/skip-cascade.svg'));
  });
});

describe('Mermaid', () => {
  test('has an arrow for each kind of edge, and the finally tasks in a frame', async () => {
    const { out: text } = await draw('--format mermaid');
    for (const line of ['t0 --> t1', 't1 ==>|"out"| t2', 't1 -.->|"out"| t4', 'subgraph finally\n    t5('])
      expect(text).toContain(line);
  });

  test.each([
    '"]; click t0',
    '<img src=x>',
    '%%{init: {}}%%',
    '`*a*` _b_',
    '$$x$$',
    'a\\nb',
    'fa:fa-car',
    'direction LR',
    '#35;',
    '[a](b)',
  ])('keeps %s as text', async (name) => {
    const { out: text } = await draw('--format mermaid', pipeline({ tasks: [task(name)] }));
    const [, label] = /t0\("<b>(.*)<\/b>"\)/.exec(text);
    expect(label.replace(/#\d+;/g, '·')).not.toMatch(/["<>%`*_$#;]|fa:|direction |\]\(/);
    const decoded = label.replace(/#(\d+);/g, (_, code) => String.fromCharCode(code));
    expect(decoded).not.toMatch(/\$\$|\\n|:fa-/);
    expect(decoded.replaceAll('\u2060', '')).toBe(name);
  });
});

const DOT = findProgram('dot');

describe.skipIf(!DOT)('Graphviz', () => {
  const laidOut = async (flags, text?) =>
    JSON.parse(
      execFileSync(DOT, ['-Tjson'], { input: (await draw(`--format dot ${flags}`, text)).out, encoding: 'utf8' }),
    );
  const textOf = (part) => (part._ldraw_ ?? []).flatMap(({ text }) => text ?? []).join('\n');

  test('puts the finally tasks lowest, and draws the kinds of edge differently', async () => {
    const { objects, edges } = await laidOut('-p mode=slow', RELEASE.replace('$(tasks.status)', out('clone')));
    const tasks = objects.filter(({ name }) => /^t\d/.test(name));
    expect(textOf(tasks.sort((a, b) => a.pos.split(',')[1] - b.pos.split(',')[1])[0])).toMatch(/^notify/);
    expect(
      new Set(edges.filter(({ style }) => style !== 'invis').map((edge) => `${edge.penwidth} ${edge.style}`)).size,
    ).toBe(3);
  });

  test('shows markup and escapes as text', async () => {
    const graph = await laidOut('', HOSTILE);
    expect(textOf(graph)).toContain('</title></script><img src=x');
    expect(graph.objects).toHaveLength(3);
    expect(textOf(graph.objects[1])).toContain('<b>&amp;</b><!--');
    expect(textOf(graph.objects[1])).toContain(String.raw`\\N" = "\"]\nx --> y"`);
  });
});
