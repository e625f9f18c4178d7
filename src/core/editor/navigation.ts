/** From a name to its declaration, and to all its uses in a project. */
import type { Snapshot } from '../resolve/contents.ts';
import type { Named } from '../tekton/model.ts';
import type { SourceFile } from '../text/span.ts';
import { isSamePlace, resourcesIn, touches } from './cursor.ts';
import { type Occurrence, occurrencesIn } from './occurrences.ts';

export function occurrenceAt(file: SourceFile, offset: number, snapshot: Snapshot): Occurrence | undefined {
  const here = resourcesIn(file, snapshot)
    .flatMap((resource) => occurrencesIn(resource, snapshot.catalog))
    .filter(({ place }) => touches(place, offset));
  return here.find(({ declaration }) => declaration !== undefined) ?? here[0];
}

/** The declaration is among them. `from` is the file in which it is asked, which need not be one that is checked. */
export function occurrencesOf(
  kind: Occurrence['kind'],
  { name, nameNode }: Named,
  from: SourceFile,
  snapshot: Snapshot,
): Occurrence[] {
  // A reference by path need not spell out the definition's name.
  const others = snapshot.files.filter(
    ({ text }) => text.includes(name) || (kind === 'definition' && text.includes('pathInRepo')),
  );
  return [...new Set([nameNode.file, from, ...others])]
    .flatMap((file) => resourcesIn(file, snapshot))
    .flatMap((resource) => occurrencesIn(resource, snapshot.catalog))
    .filter((each) => each.kind === kind && isSamePlace(each.declaration?.nameNode, nameNode));
}
