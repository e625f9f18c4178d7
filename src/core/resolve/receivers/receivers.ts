/** Tells each file's receiver from the evidence around it, unless the config says. */
import type { Files } from '../../files/files.ts';
import { type IgnoreList, isIgnored } from '../../files/gitignore.ts';
import type { Receiver, ReceiverName } from '../../tekton/receiver.ts';
import { memoize } from '../../text/memoize.ts';
import type { SourceFile } from '../../text/span.ts';
import type { YamlNode } from '../../yaml/nodes.ts';
import { AssertionFiles } from './assertions.ts';
import { asTektonTriggers, isForIbmCloud } from './ibm-cloud.ts';
import { LighthouseFiles } from './lighthouse-files.ts';
import { asLighthouseSendsIt, LIGHTHOUSE_PARAMS } from './lighthouse.ts';
import { PipelinesAsCodeFiles, type TektonFolder } from './pipelines-as-code.ts';

export interface ReceiverSettings {
  /** Paths whose receiver the config gives. The last entry that matches wins. */
  readonly receivers?: readonly { readonly name: ReceiverName; readonly paths: IgnoreList }[];
  /** Params that whoever starts a run adds to it. */
  readonly callerParams?: readonly string[];
}

const ADDED_PARAMS: Partial<Record<ReceiverName, readonly string[]>> = {
  lighthouse: LIGHTHOUSE_PARAMS,
  konflux: ['SNAPSHOT'],
};

const mentionsKonflux = memoize(({ text }: SourceFile) => /appstudio|[Kk]onflux/.test(text));
const hasVersionedTaskRef = memoize(({ text }: SourceFile) => /taskRef:\n +name: .*\n +version:/.test(text));

export class Receivers {
  readonly #sources: readonly SourceFile[];
  readonly #settings: ReceiverSettings;
  readonly #assertions: AssertionFiles;
  readonly #lighthouse: LighthouseFiles;
  readonly #pipelinesAsCode: PipelinesAsCodeFiles;

  constructor(files: Files, sources: readonly SourceFile[], foundPaths: readonly string[], settings: ReceiverSettings) {
    this.#sources = sources;
    this.#settings = settings;
    this.#assertions = new AssertionFiles(files, foundPaths);
    this.#lighthouse = new LighthouseFiles(files, sources);
    this.#pipelinesAsCode = new PipelinesAsCodeFiles(files);
  }

  get tektonFolders(): TektonFolder[] {
    return this.#pipelinesAsCode.foldersOf(
      this.#sources.filter(
        (file) => file.absolutePath?.includes('/.tekton/') === true && this.of(file).name === 'pipelines-as-code',
      ),
    );
  }

  of(file: SourceFile): Receiver {
    const { receivers = [], callerParams = [] } = this.#settings;
    const { absolutePath } = file;
    const given = receivers.findLast(
      ({ paths }) => absolutePath !== undefined && isIgnored([paths], absolutePath, false),
    );
    const lighthouseUse = this.#lighthouse.useOf(file);
    const name = given?.name ?? this.#guess(file, lighthouseUse !== undefined);
    const { addedParams = [], isLibrary } = (name === 'lighthouse' && lighthouseUse) || {};
    return { name, isLibrary, addedParams: [...(ADDED_PARAMS[name] ?? []), ...addedParams, ...callerParams] };
  }

  #guess(file: SourceFile, isReadByLighthouse: boolean): ReceiverName {
    if (this.#assertions.includes(file)) return 'assertion';
    if (isReadByLighthouse) return 'lighthouse';
    if (isForIbmCloud(file)) return 'ibm-cloud';
    if (this.#pipelinesAsCode.reads(file)) return 'pipelines-as-code';
    const isKonflux =
      mentionsKonflux(file) ||
      this.#pipelinesAsCode.isInKonfluxRepository(file) ||
      (hasVersionedTaskRef(file) && this.#sources.some(mentionsKonflux));
    return isKonflux ? 'konflux' : 'tekton';
  }
}

/** A document as its receiver hands it on. Fields that the receiver drops are still there, for admission to name. */
export function asHandedOn(document: YamlNode, { name }: Receiver): YamlNode {
  if (document.kind !== 'map') return document;
  if (name === 'lighthouse') return asLighthouseSendsIt(document);
  return name === 'ibm-cloud' ? asTektonTriggers(document) : document;
}
