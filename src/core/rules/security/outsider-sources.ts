/** Where text that an outsider chooses gets into a run: through a placeholder, or through a template's param. */
import { type BoundText, type OutsiderText, outsiderTextBoundTo, outsiderTextIn } from '../../events/outsider-text.ts';
import { placeholdersIn } from '../../events/pac/placeholders.ts';
import type { Trigger } from '../../events/triggers/trigger.ts';
import type { Resource } from '../../tekton/model.ts';
import { matchesOf } from '../../text/matches.ts';
import { cached, memoize } from '../../text/memoize.ts';
import { type SourceFile, textOf } from '../../text/span.ts';
import type { ScalarNode } from '../../yaml/nodes.ts';
import { isForPipelinesAsCode } from '../other-files.ts';
import type { CheckContext, Label, ProjectContext } from '../rule.ts';
import { triggersOf } from '../triggers/triggers.ts';

/** A stretch of a scalar's text that stands for such text. */
export interface Source extends OutsiderText {
  readonly start: number;
  readonly end: number;
  /** The places that it has passed before. */
  readonly hops: readonly Label[];
}

export type SourceFinder = (scalar: ScalarNode) => Source[];

const triggersByTemplateFile = memoize((project: ProjectContext) => {
  const byFile = new Map<SourceFile | undefined, Trigger[]>();
  for (const trigger of triggersOf(project)) cached(byFile, trigger.template?.spec.file, () => []).push(trigger);
  return byFile;
});

function boundTextIn(project: ProjectContext, { file, node }: Resource, name: string): BoundText | undefined {
  const triggers = (triggersByTemplateFile(project).get(file) ?? []).filter(({ template }) =>
    template?.resources.some(({ start }) => start === node.start),
  );
  return triggers.map((trigger) => outsiderTextBoundTo(name, trigger)).find(Boolean);
}

/** An answer must stay the same object while it holds, so each part is asked for by itself. */
function askForBoundText(context: CheckContext, run: Resource, name: string): BoundText | undefined {
  const what = context.ask((project) => boundTextIn(project, run, name)?.what);
  if (what === undefined) return undefined;
  const hasLines = context.ask((project) => boundTextIn(project, run, name)?.hasLines === true);
  const through = [0, 1].flatMap((at) => context.ask((project) => boundTextIn(project, run, name)?.through[at]) ?? []);
  return { what, hasLines, through };
}

/** Nothing for a run that no event starts. */
export function sourceFinderFor(run: Resource, context: CheckContext): SourceFinder | undefined {
  if (isForPipelinesAsCode(run))
    return ({ text }) =>
      placeholdersIn(text).flatMap((placeholder) => {
        const found = outsiderTextIn(placeholder, run);
        return found === undefined ? [] : { ...found, start: placeholder.start, end: placeholder.end, hops: [] };
      });
  if (!textOf(run.node).includes('$(tt.params.')) return undefined;
  const bound = new Map<string, BoundText | undefined>();
  return ({ text, file }) =>
    (file === run.file ? matchesOf(text, /\$\(tt\.params\.([^()]+)\)/g) : []).flatMap(
      ({ 0: whole, 1: name = '', index: start }) => {
        const found = cached(bound, name, () => askForBoundText(context, run, name));
        const hops = found?.through.map((place) => ({ place, label: 'a trigger reads it here' })) ?? [];
        return found === undefined ? [] : { ...found, start, end: start + whole.length, hops };
      },
    );
}
