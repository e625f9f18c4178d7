/** Turns files that use the proposed syntax into YAML for a stock cluster. */
import { admissionProblems } from '../admission/admission-problems.ts';
import { readContents, type Snapshot } from '../resolve/contents.ts';
import { checkSnapshot } from '../rules/check.ts';
import { RULES } from '../rules/registry.ts';
import type { Finding } from '../rules/rule.ts';
import { has, since } from '../tekton/differences.ts';
import type { FeatureFlags } from '../tekton/feature-flags.ts';
import type { Resource } from '../tekton/model.ts';
import { proposedSyntaxIn } from '../tekton/proposed-syntax.ts';
import type { Semantics } from '../tekton/semantics.ts';
import { groupBy } from '../text/group-by.ts';
import type { SourceFile, Span } from '../text/span.ts';
import { parseYaml } from '../yaml/parse-yaml.ts';
import { compileResource } from './compile-resource.ts';
import { refuse } from './refusal.ts';
import { Draft } from './yaml/draft.ts';
import { render } from './yaml/render.ts';

export const DEFAULT_HELPER_IMAGE = 'busybox:1.37';

interface CompileSettings {
  readonly semantics?: Semantics;
  readonly featureFlags?: FeatureFlags;
  readonly helperImage?: string;
}

export interface CompiledFile {
  readonly source: SourceFile;
  /** The source's own text where nothing had to change. */
  readonly text: string;
}

function errorsIn(snapshot: Snapshot, group: string, settings: CompileSettings): Finding[] {
  const others = RULES.filter(({ id }) => !id.startsWith(`${group}/`));
  const rules = Object.fromEntries(others.map(({ id }) => [id, 'off' as const]));
  return checkSnapshot(snapshot, { ...settings, rules }).filter(({ severity }) => severity === 'error');
}

function refuseFirst([first]: readonly Pick<Finding, 'place' | 'message' | 'help'>[]): void {
  if (first !== undefined) refuse(first.place, first.message, first.help);
}

/** The first field that a release with stock flags rejects for want of `enable-step-actions`. */
function needForStepActions(resources: readonly Resource[], { tekton }: Snapshot): Span | undefined {
  if (has(tekton, 'step-actions-need-no-flag')) return undefined;
  return resources
    .flatMap((resource) => admissionProblems(resource, { tekton, featureFlags: {} }))
    .find(({ kind, message }) => kind === 'feature-flag' && message.includes('enable-step-actions'))?.place;
}

/** Checks the output itself, so that what a cluster would reject is never written. */
function checkOutput({ source, text }: CompiledFile, snapshot: Snapshot, settings: CompileSettings): void {
  const contents = readContents([{ ...source, path: `${source.path} (compiled)`, text }]);
  const [leftOver] = contents.resources.flatMap(proposedSyntaxIn);
  if (leftOver !== undefined)
    refuse(
      leftOver,
      'proposed syntax stands where it has no effect',
      'defaults work in params, guards, matrices, embedded steps and results',
    );
  const [rejected] = errorsIn({ ...contents, catalog: snapshot.catalog, tekton: snapshot.tekton }, 'admission', {
    ...settings,
    semantics: [],
  });
  if (rejected !== undefined)
    refuse(rejected.place, `the cluster would reject the output: ${rejected.message}`, rejected.help);
  const ofSource = snapshot.resources.filter(({ file }) => file === source);
  const needed = settings.featureFlags === undefined ? needForStepActions(contents.resources, snapshot) : undefined;
  if (needed !== undefined && needForStepActions(ofSource, snapshot) === undefined)
    refuse(
      needed,
      `the output needs enable-step-actions, which is off by default before Tekton ${since('step-actions-need-no-flag')}`,
      'turn it on, and say so with --feature-flags or "featureFlags" in the config',
    );
}

/** Whether the cluster hands results back in termination messages, uncompressed. */
function usesPlainMessages(flags: FeatureFlags): boolean {
  return flags?.['results-from'] !== 'sidecar-logs' && flags?.['enable-termination-message-compression'] !== 'true';
}

function compileFile(
  file: SourceFile,
  resources: readonly Resource[],
  snapshot: Snapshot,
  settings: CompileSettings,
): string {
  const documents = parseYaml(file).documents.map((document) => Draft.of(document));
  const inOutput = new Set(snapshot.resources);
  for (const resource of resources) {
    const { node } = resource;
    if (resource.partial) {
      const [place] = proposedSyntaxIn(resource);
      if (place === undefined) continue;
      refuse(place, 'this is a kustomize patch', 'compile what it builds: kustomize build | plumbline compile -');
    }
    const document = documents.findLast(({ base }) => base !== undefined && base.start <= node.start);
    const spec = document?.find(node).get('spec');
    if (spec === undefined) continue;
    compileResource(spec, {
      file,
      into: resource,
      image: settings.helperImage ?? DEFAULT_HELPER_IMAGE,
      resultsInMessages: usesPlainMessages(settings.featureFlags),
      isInOutput: (definition) => inOutput.has(definition),
      catalog: snapshot.catalog,
      semantics: settings.semantics ?? [],
      tekton: snapshot.tekton,
    });
  }
  return render(file, documents);
}

/** Throws an `InputError` where the output could not behave as the source does. */
export function compileSnapshot(snapshot: Snapshot, settings: CompileSettings = {}): CompiledFile[] {
  refuseFirst(snapshot.problems.filter(({ kind }) => kind !== 'duplicate-key'));
  const [misuse] = errorsIn(snapshot, 'proposal', settings);
  // A mistake that Tekton rejects, such as a name that reads as a boolean, is often what makes the syntax look misused.
  if (misuse !== undefined)
    refuseFirst([
      ...errorsIn(snapshot, 'admission', settings).filter(({ place }) => place.file === misuse.place.file),
      misuse,
    ]);
  const resources = groupBy(snapshot.resources, ({ file }) => file);
  const compiled = snapshot.files.map((source) => {
    return { source, text: compileFile(source, resources.get(source) ?? [], snapshot, settings) };
  });
  const changed = compiled.filter(({ source, text }) => text !== source.text);
  if (changed.length === 0) return compiled;
  const sources = new Set(changed.map(({ source }) => source));
  refuseFirst(errorsIn(snapshot, 'admission', settings).filter(({ place }) => sources.has(place.file)));
  for (const file of changed) checkOutput(file, snapshot, settings);
  return compiled;
}
