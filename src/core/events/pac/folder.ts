/** What Pipelines-as-Code reads from a `.tekton` folder, and what in it keeps every run from starting. */
import { repositoryRoot } from '../../files/gitignore.ts';
import type { TektonFolder } from '../../resolve/receivers/pipelines-as-code.ts';
import type { PipelineRun, Resource } from '../../tekton/model.ts';
import { readResource } from '../../tekton/read-resource.ts';
import { memoize } from '../../text/memoize.ts';
import { type SourceFile, type Span, textOf } from '../../text/span.ts';
import { scalarField, type ScalarNode, type YamlNode } from '../../yaml/nodes.ts';
import { parseYamlOnce } from '../../yaml/parse-yaml.ts';

export const resourcesOfFile = memoize((file: SourceFile): Resource[] =>
  parseYamlOnce(file).documents.flatMap((document) =>
    document.kind === 'map'
      ? (readResource(document, false, { name: 'pipelines-as-code', addedParams: [] }) ?? [])
      : [],
  ),
);

export function runsIn(sources: readonly SourceFile[]): PipelineRun[] {
  return sources.flatMap(resourcesOfFile).filter((resource) => resource.kind === 'PipelineRun');
}

/** Only the `.tekton` at a repository's root is read. One further down is a sample, or a template for other repositories. */
export function isAtRoot({ files, root }: TektonFolder): boolean {
  return (repositoryRoot(files, root) ?? root) === root;
}

export interface Unreadable {
  readonly place: Span;
  readonly cause: string;
  /** The value that needs quotes. Otherwise it is a syntax error. */
  readonly bare?: ScalarNode;
}

function barePlaceholdersIn(node: YamlNode, isInBrackets = false): ScalarNode[] {
  if (node.kind !== 'scalar') {
    const values = node.kind === 'list' ? node.items : node.entries.map(({ value }) => value);
    return values.flatMap((value) => barePlaceholdersIn(value, node.flow));
  }
  if (node.style !== 'plain' || !node.text.includes('{{')) return [];
  return isInBrackets || /^\{\{|:\s/.test(textOf(node)) ? [node] : [];
}

/** A file must be YAML before it is filled in. Only its first document is tried. */
export const unreadableIn = memoize((file: SourceFile): Unreadable[] => {
  const { documents, problems, broken } = parseYamlOnce(file);
  const [first] = documents;
  const isFirstBroken = broken[0] !== undefined && broken[0].start < (first?.start ?? Infinity);
  const [problem] = problems.filter(({ kind }) => kind === 'syntax');
  if (problem !== undefined && isFirstBroken) return [{ place: problem.place, cause: problem.message }];
  const bare = first === undefined || !file.text.includes('{{') ? [] : barePlaceholdersIn(first);
  return bare.map((node) => ({ place: node, cause: 'a value with {{ }} needs quotes', bare: node }));
});

/** Each name that an earlier run has too. A `name` clashes with an equal `generateName`. */
export function duplicateNames(runs: readonly Resource[]): { name: ScalarNode; earlier: ScalarNode }[] {
  const seen = new Map<string, ScalarNode>();
  const names = runs.flatMap(({ metadata }) =>
    ['name', 'generateName'].flatMap((key) => scalarField(metadata, key) ?? []),
  );
  return names.flatMap((name) => {
    const earlier = seen.get(name.text);
    if (earlier === undefined && name.text !== '') seen.set(name.text, name);
    return earlier === undefined ? [] : { name, earlier };
  });
}
