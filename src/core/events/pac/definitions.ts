/** Pipelines-as-Code looks for a Task or Pipeline in a run's annotations and in `.tekton`, and never on the cluster. */
import { dirname, isWithin, join } from '../../files/paths.ts';
import { likelyName, sourceOf } from '../../resolve/annotations.ts';
import type { TektonFolder } from '../../resolve/receivers/pipelines-as-code.ts';
import type { PipelineRun, PipelineSpec, Resource } from '../../tekton/model.ts';
import { allTasks } from '../../tekton/walk.ts';
import type { Span } from '../../text/span.ts';
import { quote } from '../../text/wording.ts';
import type { ScalarNode } from '../../yaml/nodes.ts';
import { parseYamlOnce } from '../../yaml/parse-yaml.ts';
import { isTemplated } from '../../yaml/templates.ts';
import { annotationsOf, DEFINITION_KEY, itemsOf, type ListItem } from './annotations.ts';
import { resourcesOfFile } from './folder.ts';

export interface MissingDefinition {
  readonly cause: string;
  readonly place: Span;
  readonly kind: 'Task' | 'Pipeline' | 'file';
  /** Otherwise it rests on a URL's defining the name of its file, or on a tree that may not be whole. */
  readonly isCertain: boolean;
}

/** What one entry of an annotation gives. With no name, it could be anything. */
interface Offer {
  readonly name?: string;
  readonly resource?: Resource;
  readonly isGuessed?: boolean;
  readonly missing?: MissingDefinition;
}

function offerOf(
  { text, place }: ListItem,
  kind: 'Task' | 'Pipeline',
  { files, root }: TektonFolder,
  base?: string,
): Offer {
  const source = sourceOf(kind, text);
  if (isTemplated(text)) return {};
  // Whatever a Pipeline from a path lists, even a bare name, is a path beside it.
  if (source.address?.resolver === 'http' || (base === undefined && (!text.includes('/') || text.includes('://'))))
    return { name: likelyName(source), isGuessed: source.address?.resolver !== 'hub' };
  const path = join(base ?? root, text);
  if (!isWithin(root, path)) return {};
  if (files.kindOf(path) === undefined) {
    const isCertain = files.kindOf(join(root, '.git')) !== undefined && files.kindOf(dirname(path)) !== undefined;
    return {
      missing: {
        cause: `the repository has no file ${quote(path.slice(root.length + 1))}`,
        place,
        kind: 'file',
        isCertain,
      },
    };
  }
  const file = files.readIfPossible(path);
  const [resource] = file === undefined ? [] : resourcesOfFile(file);
  return resource?.kind === kind ? { name: resource.name, resource } : {};
}

function offersIn(holder: Resource, kind: 'Task' | 'Pipeline', folder: TektonFolder, base?: string): Offer[] {
  return [...annotationsOf(holder).values()]
    .filter(({ name }) => DEFINITION_KEY.test(name) && name.startsWith(kind.toLowerCase()))
    .flatMap((annotation) => {
      const items = itemsOf(annotation);
      return typeof items === 'string' ? {} : items.map((item) => offerOf(item, kind, folder, base));
    });
}

function notOffered(
  wanted: readonly ScalarNode[],
  kind: 'Task' | 'Pipeline',
  offers: readonly Offer[],
  local: readonly Resource[],
): MissingDefinition[] {
  const isOpen = ({ name, isGuessed }: Offer): boolean =>
    name === undefined || (isGuessed === true && !wanted.some(({ text }) => text === name));
  const names = new Set([...offers, ...local.filter((each) => each.kind === kind)].map(({ name }) => name));
  if (offers.some(isOpen) || [...names].some((name) => isTemplated(name ?? ''))) return [];
  return wanted
    .filter(({ text }) => !names.has(text) && !isTemplated(text))
    .map((place) => ({
      cause: `the ${kind} ${quote(place.text)} is neither in .tekton nor in an annotation`,
      place,
      kind,
      isCertain: !offers.some(({ isGuessed }) => isGuessed),
    }));
}

function taskNamesIn(spec: PipelineSpec | undefined): ScalarNode[] {
  return (spec === undefined ? [] : allTasks(spec)).flatMap(({ taskRef: ref }) => {
    const isInlined =
      ref?.resolver === undefined && ref?.kind !== 'ClusterTask' && /^(?:tekton\.dev\/|$)/.test(ref?.apiVersion ?? '');
    return (isInlined && ref?.name) || [];
  });
}

export function missingDefinitions(run: PipelineRun, folder: TektonFolder): MissingDefinition[] {
  // A file that cannot be read here may hold what seems to be missing.
  if (folder.sources.some((file) => parseYamlOnce(file).problems.some(({ kind }) => kind !== 'duplicate-key')))
    return [];
  const local = folder.sources.flatMap(resourcesOfFile);
  const { pipelineRef, pipelineSpec } = run.spec;
  const wanted = pipelineRef?.resolver === undefined ? pipelineRef?.name : undefined;
  const ofPipelines = offersIn(run, 'Pipeline', folder);
  const annotated = ofPipelines.find(
    ({ name, isGuessed }) => name === undefined || isGuessed === true || name === wanted?.text,
  );
  const pipeline =
    wanted &&
    (annotated ? annotated.resource : local.find(({ kind, name }) => kind === 'Pipeline' && name === wanted.text));
  const base = annotated?.resource && dirname(annotated.resource.file.absolutePath ?? '');
  const ofTasks = [...offersIn(run, 'Task', folder), ...(pipeline ? offersIn(pipeline, 'Task', folder, base) : [])];
  return [
    ...[...ofPipelines, ...ofTasks].flatMap(({ missing }) => missing ?? []),
    ...notOffered(wanted ? [wanted] : [], 'Pipeline', ofPipelines, local),
    ...notOffered(taskNamesIn(pipeline?.kind === 'Pipeline' ? pipeline.spec : pipelineSpec), 'Task', ofTasks, local),
  ];
}
