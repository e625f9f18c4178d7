/** Copies a chart, with each dependency that it needs in its `charts` folder. */
import { cpSync, existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { isObject, type JsonObject, listAt, textAt, valueAt } from '../../core/events/json.ts';
import { quote } from '../../core/text/wording.ts';
import { type Json, toJson } from '../../core/yaml/nodes.ts';
import { parseYaml } from '../../core/yaml/parse-yaml.ts';
import { readWholeSource } from '../disk.ts';
import { type BuildContext, RenderFailure, runTool } from './tool.ts';

const DEEPEST = 10;

/** What Helm would refuse counts as empty here, and is left for Helm to report. */
export function dataIn(path: string): JsonObject {
  const [document] = existsSync(path) ? parseYaml(readWholeSource(path, '/')).documents : [];
  const data = document && toJson(document);
  return isObject(data) ? data : {};
}

/** `layers` are sets of values, of which a later one wins. The first condition that is set decides, and then the tags. */
function isSwitchedOff(dependency: Json, layers: readonly (Json | undefined)[]): boolean {
  const switchAt = (path: string): Json | undefined =>
    layers.map((values) => valueAt(values, path.trim())).findLast((value) => typeof value === 'boolean');
  const condition = (textAt(dependency, 'condition') ?? '')
    .split(',')
    .map(switchAt)
    .find((value) => value !== undefined);
  const tags = listAt(dependency, 'tags').map((tag) => (typeof tag === 'string' ? switchAt(`tags.${tag}`) : undefined));
  return condition === undefined ? tags.includes(false) && !tags.includes(true) : condition === false;
}

function chartIn(folder: string, isWanted: (chart: JsonObject) => boolean): string | undefined {
  const folders = existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : [];
  return folders.find((each) => isWanted(dataIn(join(each, 'Chart.yaml'))));
}

export class ChartCopier {
  /** The folder that each chart was copied from, by the name that Helm's output has for it. */
  readonly folders = new Map<string, string>();
  readonly #context: BuildContext;

  constructor(context: BuildContext) {
    this.#context = context;
  }

  async copy(from: string, to: string, overrides: readonly (Json | undefined)[], shownAs?: string): Promise<void> {
    const chart = dataIn(join(from, 'Chart.yaml'));
    const own = shownAs ?? textAt(chart, 'name') ?? '';
    if (own.split('/charts/').length > DEEPEST)
      throw new RenderFailure('its dependencies depend on each other without end');
    this.folders.set(own, from);
    // A schema can refer to others by URL, which Helm would download.
    const isCopied = (path: string): boolean =>
      !['.git', 'node_modules', ...(this.#context.mayFetch ? [] : ['values.schema.json'])].includes(basename(path));
    if (!existsSync(to)) cpSync(from, to, { recursive: true, dereference: true, filter: isCopied });
    const listFile = existsSync(join(from, 'requirements.yaml')) ? 'requirements.yaml' : 'Chart.yaml';
    const list = dataIn(join(from, listFile));
    const layers = [dataIn(join(from, 'values.yaml')), ...overrides];
    const supplied: Json[] = [];
    for (const dependency of listAt(list, 'dependencies'))
      if (await this.#supply(dependency, from, to, layers, own)) supplied.push(dependency);
    if (supplied.length < listAt(list, 'dependencies').length)
      writeFileSync(join(to, listFile), JSON.stringify({ ...list, dependencies: supplied }));
    for (const name of existsSync(join(from, 'charts')) ? readdirSync(join(from, 'charts')) : []) {
      const inner = `${own}/charts/${textAt(dataIn(join(from, 'charts', name, 'Chart.yaml')), 'name') ?? ''}`;
      if (!inner.endsWith('/') && !this.folders.has(inner)) this.folders.set(inner, join(from, 'charts', name));
    }
  }

  /** False for a remote one that is switched off, which the chart can do without. */
  async #supply(
    dependency: Json,
    from: string,
    to: string,
    layers: readonly (Json | undefined)[],
    parent: string,
  ): Promise<boolean> {
    const [name = '', version = '', repository = '', alias = name] = ['name', 'version', 'repository', 'alias'].map(
      (key) => textAt(dependency, key),
    );
    if (!/^\w[\w.-]*$/.test(name)) throw new RenderFailure(`a dependency cannot be named ${quote(name)}`);
    const target = join(to, 'charts');
    mkdirSync(target, { recursive: true });
    const archives = readdirSync(target).filter(
      (file) => file.startsWith(`${name}-`) && /^v?\d.*\.tgz$/.test(file.slice(name.length + 1)),
    );
    const byPath = repository.startsWith('file://') ? resolve(from, repository.slice('file://'.length)) : undefined;
    const within = chartIn(join(from, 'charts'), (chart) => chart.name === name);
    if (byPath === undefined && within === undefined && archives.length > 0) return true;
    // A repository of charts often depends on the published copy of one of its own.
    const local =
      within ??
      byPath ??
      chartIn(dirname(from), (chart) => chart.name === name && textAt(chart, 'version') === version);
    if (local !== undefined) {
      // An archive from an earlier `helm dependency build` may be older than the folder.
      for (const archive of archives) rmSync(join(target, archive));
      const copy = join(target, within === undefined ? name : basename(within));
      await this.copy(
        local,
        copy,
        layers.map((values) => valueAt(values, alias)),
        `${parent}/charts/${alias}`,
      );
      return true;
    }
    if (isSwitchedOff(dependency, layers)) return false;
    if (!this.#context.mayFetch)
      throw new RenderFailure(
        `its dependency ${quote(name)} is remote`,
        'add --fetch, or switch the dependency off in a values file',
      );
    const [, known] = /^(?:@|alias:)(\w.*)/.exec(repository) ?? [];
    const source = known
      ? [`${known}/${name}`]
      : repository.startsWith('oci://')
        ? [`${repository.replace(/\/$/, '')}/${name}`]
        : [name, `--repo=${repository}`];
    await runTool('helm', ['pull', ...source, `--version=${version}`, `--destination=${target}`], this.#context);
    return true;
  }
}
