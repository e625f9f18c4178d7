/** Renames a task, param, result, workspace or definition everywhere, or says why that cannot be done. */
import { DNS_LABEL, OBJECT_NAME, RESOURCE_NAME, RESULT_NAME } from '../admission/names.ts';
import type { Snapshot } from '../resolve/contents.ts';
import { referencesIn } from '../resolve/remote-answers.ts';
import type { Named } from '../tekton/model.ts';
import { InputError } from '../text/input-error.ts';
import { contains, describePlace, positionOf, type SourceFile, type Span, textOf } from '../text/span.ts';
import type { TextEdit } from '../text/text-edits.ts';
import { quote } from '../text/wording.ts';
import { field } from '../yaml/nodes.ts';
import { resolvePlainScalar } from '../yaml/scalars.ts';
import { isSamePlace, resourcesIn } from './cursor.ts';
import { occurrencesOf } from './navigation.ts';
import { namingScalarOf, type Occurrence, occurrencesIn } from './occurrences.ts';
import { declarationOf } from './scope.ts';

const SYNTAX = {
  definition: RESOURCE_NAME,
  task: DNS_LABEL,
  step: DNS_LABEL,
  param: OBJECT_NAME,
  result: RESULT_NAME,
  workspace: OBJECT_NAME,
};

function refuse(reason: string, place?: Span): never {
  throw new InputError(`it cannot be renamed: ${reason}${place ? ` (${describePlace(place)})` : ''}`, { place });
}

function wordIn(file: SourceFile, word: string): Span | undefined {
  const start = file.text.search(new RegExp(`(?<![\\w-])${word.replace(/\W/g, '\\$&')}(?![\\w-])`));
  return start === -1 ? undefined : { file, start, end: start + word.length };
}

/** Refuses where something that cannot be followed may use the name too. */
function checkNothingIsHidden({ kind, name }: Occurrence, declaration: Named, snapshot: Snapshot): void {
  const { file } = declaration.nameNode;
  const holder = resourcesIn(file, snapshot).find(({ node }) => contains(node, declaration.nameNode));
  const mayUseIt = (other: SourceFile): boolean =>
    other === file ||
    (holder !== undefined && !holder.kind.endsWith('Run') && wordIn(other, holder.name) !== undefined);
  const unread = [
    ...snapshot.problems.filter((problem) => problem.kind !== 'duplicate-key').map(({ place }) => place.file),
    ...snapshot.resources.filter(({ partial }) => partial).map((patch) => patch.file),
  ];
  const mention = unread
    .filter(mayUseIt)
    .map((each) => wordIn(each, name))
    .find(Boolean);
  if (mention !== undefined) refuse('a template, a patch or a file with a syntax error may use it too', mention);
  if (
    holder !== undefined &&
    (snapshot.patched?.has(holder) === true || (kind === 'definition' && snapshot.renamed?.has(holder) === true))
  )
    refuse('a kustomization changes this resource');
  for (const resource of snapshot.resources.filter((each) => each.file.text.includes(holder?.name ?? name))) {
    for (const [wanted, ref] of referencesIn(resource)) {
      const { candidates } = ref === undefined ? {} : snapshot.catalog.find(wanted, ref, resource);
      if (ref && candidates?.some((each) => each === holder) === true && wordIn(resource.file, name))
        refuse('a reference may mean this definition or another of the same name', namingScalarOf(ref));
    }
  }
  const byPath =
    kind === 'workspace' && field(declaration.node, 'mountPath') === undefined
      ? wordIn(file, `/workspace/${name}`)
      : undefined;
  if (byPath !== undefined) refuse('its default path is written out', byPath);
}

/** An embedded Task gets the keys of an object that is passed to it together with those of a propagated namesake. */
function isMergedObject({ kind, name, scalar, scope, declaration }: Occurrence, renamed: Named): boolean {
  const passed = scope.task?.taskSpec && scope.task.params.find(({ nameNode }) => nameNode === scalar);
  const propagated = kind === 'param' && passed?.value.node.kind === 'map' && declarationOf(scope, 'params', name);
  return propagated ? [propagated, declaration].some((each) => isSamePlace(each?.nameNode, renamed.nameNode)) : false;
}

/** The places that a rename changes. Throws an `InputError` with the reason if they may not be all. */
export function renamedPlaces(at: Occurrence, snapshot: Snapshot): Occurrence[] {
  const { kind, declaration, place } = at;
  if (declaration === undefined) refuse('its declaration is not known');
  if (kind === 'step') refuse("a step's name is also a container's, which runs and other tools refer to");
  if (at.isAddress === true) refuse('this is the address of a file');
  const all = occurrencesOf(kind, declaration, place.file, snapshot).filter(({ isAddress }) => isAddress !== true);
  for (const { place: each, name, scalar } of all) {
    if (each.file.absolutePath === undefined) refuse(`it is declared in ${each.file.path}, which was fetched`);
    if (each.file !== place.file && !snapshot.files.includes(each.file))
      refuse('it is declared outside the files that are checked', each);
    if (textOf(each) !== name || name !== declaration.name) refuse('it is written in another form', each);
    if (scalar.anchored) refuse('a YAML alias shares the text', each);
  }
  const files = new Set(all.map((each) => each.place.file));
  const around = [...files]
    .flatMap((file) => resourcesIn(file, snapshot))
    .flatMap((resource) => occurrencesIn(resource, snapshot.catalog));
  const shared = around.find(
    (other) =>
      other.twoWorkspaces === undefined &&
      !isSamePlace(other.declaration?.nameNode, declaration.nameNode) &&
      all.some((each) => isSamePlace(each.place, other.place)),
  );
  if (shared !== undefined)
    refuse(`through a YAML alias, the same text also names another ${shared.kind}`, shared.place);
  const merged = around.find((other) => isMergedObject(other, declaration));
  if (merged !== undefined) refuse('Tekton merges it with another object of the same name', merged.place);
  checkNothingIsHidden(at, declaration, snapshot);
  return all;
}

function checkIsFree(
  all: readonly Occurrence[],
  { kind, declaration }: Occurrence,
  name: string,
  snapshot: Snapshot,
): void {
  const rival =
    kind === 'definition'
      ? snapshot.resources.find((each) => each.name === name && each.kind === all[0]?.scope.resource.kind)?.nameNode
      : [...new Set(all.map(({ scope }) => scope.resource))]
          .flatMap((resource) => occurrencesIn(resource, snapshot.catalog))
          .find(
            (other) =>
              other.kind === kind &&
              other.name === name &&
              all.some((each) => isRival(each, other)) &&
              !isSamePlace(other.declaration?.nameNode, declaration?.nameNode),
          )?.place;
  if (rival !== undefined) refuse(`the name ${quote(name)} is taken`, rival);
}

/** Two names clash if they stand in one list, or are looked up from one spec. */
function isRival(own: Occurrence, other: Occurrence): boolean {
  const isPassed = ({ scope, scalar, name, kind }: Occurrence): boolean =>
    scalar.text === name && kind !== 'task' && (scope.task ?? scope.step) !== undefined;
  if (own.scope.spec !== other.scope.spec || own.producer !== other.producer || isPassed(own) !== isPassed(other))
    return false;
  return !isPassed(own) || (own.scope.task === other.scope.task && own.scope.step === other.scope.step);
}

function editsFor({ place, scalar, twoWorkspaces, name: old }: Occurrence, name: string, isBoth: boolean): TextEdit[] {
  const written = (text: string): string => (resolvePlainScalar(text) === undefined ? text : JSON.stringify(text));
  const renamed = { ...place, text: scalar.style === 'plain' && scalar.text === old ? written(name) : name };
  if (twoWorkspaces === undefined || isBoth) return [renamed];
  const { binding, means } = twoWorkspaces;
  const { file } = scalar;
  const key = binding.node.entries.find((entry) => entry.value === scalar)?.key ?? scalar;
  const lineEnd = scalar.end + file.text.slice(scalar.end).search(/\r?\n|$/);
  const lead = binding.node.flow
    ? ', '
    : `${file.text.includes('\r\n') ? '\r\n' : '\n'}${' '.repeat(positionOf(file, key.start).column - 1)}`;
  const at = binding.node.flow ? scalar.end : lineEnd;
  const added = { file, start: at, end: at, text: `${lead}workspace: ${written(means === 'own' ? old : name)}` };
  return means === 'own' ? [renamed, added] : [added];
}

export function renameEdits(at: Occurrence, name: string, snapshot: Snapshot): TextEdit[] {
  const all = renamedPlaces(at, snapshot);
  // A dot would part the name from a key, within `$(…)`.
  if (!SYNTAX[at.kind].pattern.test(name) || name.length > 63 || (at.kind !== 'definition' && name.includes('.')))
    refuse(
      `${quote(name)} is no name for a ${at.kind}: ${name.includes('.') ? 'leave out the dots' : SYNTAX[at.kind].help}`,
    );
  checkIsFree(all, at, name, snapshot);
  const once = all.filter((each, index) => all.findIndex((other) => isSamePlace(other.place, each.place)) === index);
  return once.flatMap((each) =>
    editsFor(
      each,
      name,
      all.some(
        (other) => isSamePlace(other.place, each.place) && other.twoWorkspaces?.means !== each.twoWorkspaces?.means,
      ),
    ),
  );
}
