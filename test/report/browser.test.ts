import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { hasCorpus } from '../support/cases.ts';
import { plumbline } from '../support/cli.ts';
import { isIn, out, pipeline, task } from '../support/pipelines.ts';
import { HOSTED, HOSTILE, MARKUP, RELEASE } from './pipelines.ts';
import { findProgram } from './programs.ts';

const CHROMIUM = process.env.PLUMBLINE_CHROMIUM ?? findProgram('chromium', 'chromium-browser', 'google-chrome');
const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

const ALL_RUN = {
  clone: 'Succeeded',
  bundle: 'Succeeded',
  pin: 'Succeeded',
  merge: 'Succeeded',
  docs: 'Succeeded',
  notify: 'Skipped',
};
const CASCADE = { ...ALL_RUN, bundle: 'Skipped', pin: 'Skipped', merge: 'Skipped' };
const CHAIN = pipeline({
  tasks: Array.from({ length: 40 }, (_, at) => task(`step-${at}`, { runAfter: at ? [`step-${at - 1}`] : [] })),
});

describe.skipIf(!CHROMIUM)('in Chromium', () => {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: CHROMIUM, args: QUIET });
  });
  afterAll(() => browser?.close());

  /** Opens the output offline. The test fails if it asks for anything else, or logs an error. */
  async function open(text, { file = 'out.html', words = ['p.yaml'], ...options } = {}) {
    const { cwd, err, status } = await plumbline(['graph', ...words, '--out', file], { 'p.yaml': text });
    expect(status, err).toBe(0);
    const url = pathToFileURL(join(cwd, file)).href;
    const page = await browser.newPage({ offline: true, viewport: { width: 1400, height: 900 }, ...options });
    const surprises = [];
    page.on('request', (request) => request.url() === url || surprises.push(request.url()));
    page.on('console', (message) => message.type() === 'error' && surprises.push(message.text()));
    page.on('pageerror', (error) => surprises.push(error.message));
    onTestFinished(async () => {
      await page.close();
      expect(surprises).toEqual([]);
    });
    page.setDefaultTimeout(60_000);
    await page.goto(url);
    return Object.assign(page, { cwd, surprises });
  }

  const states = (page) =>
    page.$$eval('[data-task]', (tasks) =>
      Object.fromEntries(tasks.map(({ dataset }) => [dataset.task, dataset.state])),
    );
  const choose = (page, input, label) => page.getByRole('combobox', { name: input }).selectOption({ label });
  const click = (page, name) => page.getByRole('button', { name }).first().click();
  const story = (page) => page.locator('.task-panel').innerText();
  const focused = (page) => page.evaluate(() => document.activeElement.dataset.task);

  test('flipping a guard shows the cascade, and a click tells why', async () => {
    const page = await open(RELEASE);
    expect(await states(page)).toEqual(ALL_RUN);
    await choose(page, 'params.mode', 'another value…');
    await page.getByLabel('Another value for params.mode').fill('slow');
    expect(await states(page)).toEqual(CASCADE);
    expect(await page.locator('[data-task=pin] .state').textContent()).toBe('⊘ skipped: result missing');
    expect(await page.locator('.lines .halo').count()).toBe(2);

    await page.click('[data-task=merge]');
    expect(await story(page)).toMatch(
      /after pin, which was skipped\s+pin needed bundle's result out\s+bundle's guard compared "slow" with \["fast"\]/,
    );
    await click(page, "pin needed bundle's result out");
    expect(await page.locator('.source mark').innerText()).toContain('value: $(tasks.bundle.results.out)');
    await page.click('[data-task=docs]');
    expect(await story(page)).toContain('"none": the || default');

    await click(page, 'Reset');
    expect(await states(page)).toEqual(ALL_RUN);
    expect(await story(page)).toContain('It ran because');
  });

  test('a fail switch stops the run', async () => {
    const page = await open(RELEASE);
    await page.getByRole('switch', { name: 'bundle fails' }).check();
    expect(await states(page)).toEqual({ ...CASCADE, bundle: 'Failed', docs: 'Skipped', notify: 'Succeeded' });
    expect(await page.locator('.verdict').innerText()).toBe('✗ Failed');
  });

  test('the order of finishing can be changed', async () => {
    const page = await open(pipeline({ tasks: [task('a'), task('b'), task('c', { runAfter: ['b'] })] }), {
      words: ['p.yaml', '--fail', 'a'],
    });
    expect((await states(page)).c).toBe('Skipped');
    await page.click('[data-task=b]');
    await page.getByRole('switch', { name: 'Ends first' }).check();
    expect((await states(page)).c).toBe('Succeeded');
  });

  test('CEL is evaluated, and a result can go unwritten', async () => {
    const tasks = [
      task('probe'),
      task('build', { when: [{ cel: `'${out('probe')}'.matches('^v[0-9]+$')` }] }),
      task('use', { when: [isIn(out('probe'), 'v12')] }),
    ];
    const page = await open(pipeline({ params: [{ name: 'required' }], tasks }));
    expect((await states(page)).build).toBe('Skipped');
    await choose(page, 'probe.out', '"v12"');
    expect((await states(page)).build).toBe('Succeeded');
    await choose(page, 'probe.out', 'not written');
    await page.click('[data-task=use]');
    expect(await story(page)).toContain('probe succeeded without writing it');
    await choose(page, 'probe.out', 'another value…');
    await page.getByLabel('Another value for probe.out').fill("it's");
    expect(await page.locator('.alerts').innerText()).toContain('Tekton ends this run at once');
  });

  test('choosing a finding loads its witness', async () => {
    const page = await open(RELEASE);
    await page.getByRole('tab', { name: 'Findings' }).click();
    await click(page, 'flow/skip-cascade');
    expect(await states(page)).toEqual(CASCADE);
    expect(await page.locator('[aria-pressed=true]').getAttribute('data-task')).toBe('pin');
  });

  test('the scenario is copied as a test that holds, and as a command that gives the same', async () => {
    const page = await open(RELEASE, {
      words: ['p.yaml', '-p', 'mode=slow'],
      permissions: ['clipboard-read', 'clipboard-write'],
    });
    const copied = async (name) => {
      await click(page, name);
      await page.getByText('Copied.').waitFor();
      await page.keyboard.press('Escape');
      return page.evaluate(() => navigator.clipboard.readText());
    };
    await page.getByRole('switch', { name: 'docs fails' }).check();
    const suite = `files: [p.yaml]\ntests:\n${await copied('Copy as a test')}`;
    const [{ name, expect: expected, ...scenario }] = parse(suite).tests;
    expect(name).toBe('mode=slow fail docs');
    expect(scenario).toEqual({ pipeline: 'demo', params: { mode: 'slow' }, tasks: { docs: { status: 'Failed' } } });
    expect(Object.keys(expected.tasks)).toHaveLength(6);
    const statusOn = async (text) => (await plumbline('test', { 'p.yaml': text, 'p.plumbline.yaml': suite })).status;
    expect([await statusOn(RELEASE), await statusOn(RELEASE.replace('- fast', '- slow'))]).toEqual([0, 1]);
    const command = await copied('Copy command');
    expect((await plumbline(`${command.replace('plumbline ', '')} --format json`, page.cwd)).json()).toMatchObject(
      expected,
    );
  });

  test('markup in names and values is shown as text', async () => {
    const page = await open(HOSTILE);
    await page.locator('[data-task]').first().click();
    expect(await page.title()).toBe(`</title>${MARKUP}`);
    expect(await page.locator('h1').innerText()).toBe(`</title>${MARKUP}`);
    expect(await page.locator('select').textContent()).toContain(JSON.stringify(MARKUP));
    expect(await story(page)).toContain(`note: ${JSON.stringify(MARKUP)}`);
    expect(await page.locator('.source').textContent()).toContain(MARKUP);
    expect((await page.locator('[data-task] .name').allTextContents()).join('')).toContain('a</script><img src=x');
    await page.getByRole('tab', { name: 'Findings' }).click();
    expect(await page.locator('.findings').innerText()).toContain('</script><img');
    expect([await page.locator('img').count(), await page.locator('script').count()]).toEqual([0, 2]);
  });

  test('its policy allows no other style, and no markup from a string', async () => {
    const page = await open(RELEASE);
    const outcome = await page.evaluate(() => {
      document.head.append(Object.assign(document.createElement('style'), { textContent: 'body{display:none}' }));
      try {
        document.body.innerHTML = '<p>';
      } catch (error) {
        return [getComputedStyle(document.body).display, error.name];
      }
    });
    expect(outcome).toEqual(['grid', 'TypeError']);
    await expect.poll(() => page.surprises.length).toBe(2);
    page.surprises.length = 0;
  });

  test('it works by keyboard', async () => {
    const page = await open(RELEASE);
    for (let stop = 0; stop < 5; stop++) await page.keyboard.press('Tab');
    expect(await focused(page)).toBe('clone');
    await page.keyboard.press('ArrowDown');
    await page.keyboard.press('Enter');
    expect(await story(page)).toMatch(/^bundle/);
    for (const key of ['Tab', 'Tab', 'Space']) await page.keyboard.press(key);
    expect((await states(page)).bundle).toBe('Failed');
    await page.keyboard.press('Escape');
    expect([await page.locator('.task-panel').isVisible(), await focused(page)]).toEqual([false, 'bundle']);
  });

  test('it pans, zooms and searches', async () => {
    const page = await open(CHAIN);
    const boxOf = (name) => page.locator(`[data-task=${name}]`).boundingBox();
    const start = await boxOf('step-5');
    await page.mouse.move(start.x + 20, start.y + 20);
    await page.mouse.down();
    await page.mouse.move(start.x + 20, start.y - 180, { steps: 3 });
    await page.mouse.up();
    expect((await boxOf('step-5')).y).toBeCloseTo(start.y - 200, -1);
    expect(await page.locator('.task-panel').isVisible()).toBe(false);

    await page.keyboard.press('+');
    expect((await boxOf('step-5')).width).toBeGreaterThan(start.width * 1.2);
    await page.keyboard.type('/step-39\n');
    expect(await story(page)).toMatch(/^step-39/);
    expect(await page.locator('.unmatched').count()).toBe(39);
    expect((await boxOf('step-39')).y).toBeLessThan(900);
    await click(page, 'Fit all');
    expect((await boxOf('step-0')).y).toBeGreaterThan(0);
    expect((await boxOf('step-39')).y).toBeLessThan(900);
  });

  test.each(['out.html', 'out.svg'].flatMap((file) => ['light', 'dark'].map((scheme) => [file, scheme])))(
    'in %s, %s, all text on a task has a contrast of 4.5 or more',
    async (file, colorScheme) => {
      const page = await open(RELEASE, { file, colorScheme, words: ['p.yaml', '-p', 'mode=slow', '--fail', 'docs'] });
      const pairs = await page.$$eval('.task text', (texts) =>
        texts.map((text) => [text, text.parentNode.querySelector('.box')].map((part) => getComputedStyle(part).fill)),
      );
      const luminance = (colour) => {
        const [r, g, b] = colour.match(/\d+/g).map((part) => ((part / 255 + 0.055) / 1.055) ** 2.4);
        return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
      };
      const ratios = pairs.map(
        ([ink, fill]) => (luminance(fill) / luminance(ink)) ** (colorScheme === 'light' ? 1 : -1),
      );
      expect(ratios.length).toBeGreaterThan(12);
      expect(Math.min(...ratios)).toBeGreaterThan(4.5);
    },
  );

  const overflowing = (page) =>
    page.$$eval('.task text', (texts) =>
      texts
        .filter(
          (text) => text.getBBox().x + text.getBBox().width > text.parentNode.querySelector('.box').getBBox().width,
        )
        .map((text) => text.textContent),
    );

  test('the SVG is well formed, and its text is text and fits its boxes', async () => {
    const page = await open(HOSTILE, { file: 'out.svg', words: ['p.yaml', '--fill-params'] });
    expect(await page.$$eval('parsererror, script, img, b', (found) => found.length)).toBe(0);
    expect(await page.locator('.title').textContent()).toBe(`</title>${MARKUP}`);
    expect(await overflowing(page)).toEqual([]);
  });

  test.skipIf(!hasCorpus)('the 54-task hosted pipeline agrees with simulate', async () => {
    const page = await open('', { words: HOSTED });
    await choose(page, /^detect-changes.added_bundle$/, '"" (empty)');
    await page.getByRole('switch', { name: 'merge-pr fails' }).check();
    const flags = '--fill-params --result detect-changes.added_bundle= --fail merge-pr --format json'.split(' ');
    const tasks = Object.entries((await plumbline(['simulate', ...HOSTED, ...flags])).json().tasks);
    expect(tasks).toHaveLength(54);
    expect(await states(page)).toEqual(Object.fromEntries(tasks.map(([name, { state }]) => [name, state])));
    expect(await overflowing(page)).toEqual([]);
  });
});
