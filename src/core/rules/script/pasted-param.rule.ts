import { shellLaunchOf } from '../../shell/launch.ts';
import { pastesInOtherLanguage, scriptInOtherLanguage } from '../../steps/other-languages.ts';
import { type Sources, sourcesInAction, sourcesOf } from '../../steps/param-values.ts';
import { type Paste, placeOfSite, type SeenCommand } from '../../steps/seen-command.ts';
import type { TaskFacts } from '../../steps/task-facts.ts';
import type { Container, Step } from '../../tekton/model.ts';
import { type Reference, targetInsideTask } from '../../tekton/references.ts';
import { templateOf } from '../../tekton/template.ts';
import { cached, memoize } from '../../text/memoize.ts';
import { contains, type Span } from '../../text/span.ts';
import type { ScalarNode } from '../../yaml/nodes.ts';
import { isChecked } from '../other-files.ts';
import type { CheckContext, Problem, Rule } from '../rule.ts';
import { moveToEnv, variableFor } from './move-to-env.ts';
import { breaks, type Evidence, evidenceInProducer, evidenceInValue } from './paste-evidence.ts';
import { evidenceInOtherLanguage, evidenceInUse, mayShowUse, PASTED } from './paste-uses.ts';
import { factsOfTask, scriptOf, type TaskUse, taskUsesIn } from './task-uses.ts';

interface Pasting {
  readonly script: ScalarNode;
  /** One for each spelling. */
  readonly references: readonly Reference[];
  readonly mayShowUse: boolean;
}

const pastingIn = memoize((container: Container): Pasting | undefined => {
  const script = scriptOf(container);
  if (script === undefined || !PASTED.test(script.text)) return undefined;
  const all = templateOf(script).references.filter((each) => /^(?:param|result)$/.test(targetInsideTask(each).kind));
  const references = [...new Map(all.map((each) => [each.text, each])).values()];
  return { script, references, mayShowUse: mayShowUse(script) };
});

/** Quotes that pair up only change how a line of the log looks. */
function isOnlyLogged({ site }: Paste, { holds }: Evidence, commands: readonly SeenCommand[]): boolean {
  const command = commands.find(
    (each) => each.site.scalar === site.scalar && each.site.pos <= site.pos && site.end <= each.site.end,
  );
  return (
    holds !== 'free text' &&
    holds !== 'an apostrophe' &&
    /^(?:echo|printf)$/.test(command?.name ?? '') &&
    command?.isLogged === true
  );
}

function isWithin({ node }: { readonly node: Span }, place: Span): boolean {
  return node.file === place.file && contains(node, place);
}

/** A value that has `$` or a backslash of its own may count on the shell to expand it. */
function needsShell({ scalars }: Sources): boolean {
  return scalars.some(({ text }) => /[$`\\]/.test(text.replace(/\$\((?:params|tasks|context|workspaces)[^)]*\)/g, '')));
}

/** A param whose default is `true` or `3` is not given quotes, although a JSON parser may read it. */
function isSwitchOrNumber({ scalars }: Sources): boolean {
  const values = scalars.filter(({ text }) => !text.includes('$('));
  return values.length > 0 && values.every(({ text }) => /^(?:true|false|-?[\d.]+)$/.test(text));
}

function* problemsInStep(
  context: CheckContext,
  use: TaskUse,
  facts: TaskFacts,
  step: Step,
  at: number,
): Iterable<Problem> {
  const action = facts.actions[at];
  const pasting = pastingIn(action ?? step);
  for (const reference of pasting?.references ?? []) {
    const sources = action ? sourcesInAction(reference, step, action, use) : sourcesOf(reference, use);
    const given = [
      ...sources.scalars.flatMap(evidenceInValue),
      ...sources.results.flatMap((each) => evidenceInProducer(context, each)),
    ];
    // What the Task shows by itself is reported where it stands.
    const known = use.isOwn ? given : given.filter(({ place }) => !isWithin(use.holder, place));
    const isOpen = (sources.isOpen && !isSwitchOrNumber(sources)) || sources.results.length > 0;
    const asksUse = use.isOwn && pasting?.mayShowUse === true && isOpen;
    if (pasting === undefined || !(asksUse || known.some((each) => mayBreak(each, pasting.script, reference))))
      continue;
    const { survey, steps } = facts.surveyOfStep(at);
    const view = steps[at]?.view;
    const isShell = view !== undefined && shellLaunchOf(view) !== undefined;
    const isOther = scriptInOtherLanguage(action ?? step) !== undefined;
    const seen = isOther ? pastesInOtherLanguage(pasting.script) : survey.pastes;
    const pastes = new Map<number, { paste: Paste; evidence: Evidence }>();
    for (const paste of seen.filter((each) => each.reference.text === reference.text)) {
      const ofUse = asksUse ? (isOther ? evidenceInOtherLanguage(paste) : evidenceInUse(survey.commands, paste)) : [];
      const evidence = [...known, ...ofUse].find(
        (each) => breaks(each, paste) && !isOnlyLogged(paste, each, survey.commands),
      );
      if (evidence) cached(pastes, paste.site.pos, () => ({ paste, evidence }));
    }
    const [first, ...others] = pastes.values();
    if (first === undefined) continue;
    const { paste, evidence } = first;
    const isEditable = use.isOwn || isChecked(context, use.holder);
    const here = { place: placeOfSite(paste.site), label: 'pasted in before the script is read' };
    const [main, ...related] = isEditable ? [here, evidence] : [evidence, here];
    const canFix = isShell && isEditable && action === undefined && !needsShell(sources) && !evidence.needsEscaping;
    yield {
      message: `the script goes wrong when ${reference.text} holds ${evidence.holds}: it is pasted in as text, and so becomes part of the script`,
      place: (main ?? here).place,
      label: main?.label,
      related: [
        ...related,
        ...others.slice(0, 3).map((each) => ({ place: placeOfSite(each.paste.site), label: 'and here' })),
      ]
        .filter(({ label }) => label !== '')
        .map(({ place, label }) => ({ place, label })),
      help: `${isEditable ? '' : 'the Task is not yours to change here, but it should '}pass it through "env", and read ${isShell ? `"$${variableFor(paste)}"` : 'it from the environment'}${evidence.needsEscaping ? '; jq -n --arg puts any text into JSON safely' : ''}`,
      ...(use.isOwn || !isEditable ? use.names : {}),
      fix: canFix
        ? moveToEnv(
            use.task,
            step,
            [...pastes.values()].map((each) => each.paste),
          )
        : undefined,
    };
  }
}

/** Most values with spaces are harmless, and a script is parsed only if one may be assigned without quotes. */
function mayBreak({ holds }: Evidence, script: ScalarNode, { text }: Reference): boolean {
  if (holds !== 'spaces') return true;
  return script.text
    .split(text)
    .slice(0, -1)
    .some((before) => /(?:^|[\s;])\w+=[^\s"']*$/.test(before.slice(-200)));
}

export const rule: Rule = {
  id: 'script/pasted-param',
  level: 'warning',
  summary: 'A value that can hold quotes, spaces or lines is pasted into a script',
  *check(context): Iterable<Problem> {
    for (const use of taskUsesIn(context)) {
      if (use.task.steps.every((step) => step.ref === undefined && pastingIn(step) === undefined)) continue;
      const facts = factsOfTask(context, use);
      for (const [at, step] of use.task.steps.entries()) yield* problemsInStep(context, use, facts, step, at);
    }
  },
};
