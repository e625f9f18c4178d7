import type { Param } from '../../tekton/model.ts';
import { scalarsOf } from '../../tekton/written-value.ts';
import { closest } from '../../text/suggest.ts';
import { quote, quotedList } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { paramMismatch } from './arguments.ts';
import { type Call, callsIn } from './calls.ts';
import { problemAt } from './consequences.ts';
import { namesReadIn } from './names-read.ts';
import { namesOf } from './names.ts';

// Tekton Chains and Konflux read these from the run itself.
const READ_BY_OTHERS = /^(?:CHAINS-|SNAPSHOT$)/;

function isRead({ kind, site, spec, propagates }: Call, { name }: Param): boolean {
  const isRun = kind === 'pipeline-run' || kind === 'task-run';
  // A run's params are also replaced in its own workspaces and pod template.
  if (isRun && namesReadIn(site.resource.spec.node).params.has(name)) return true;
  return READ_BY_OTHERS.test(name) || ((propagates || isRun) && namesReadIn(spec.node).params.has(name));
}

/**
 * Whether a param matters even if nothing reads it. A matrix axis repeats the task, and a result makes the task wait
 * for its producer and be skipped with it.
 */
function hasSideEffect(call: Call, param: Param): boolean {
  return call.matrix.includes(param) || scalarsOf(param.value).some(({ text }) => text.includes('$(tasks.'));
}

function* extraIn(call: Call): Iterable<Problem> {
  const { extra, omitted } = paramMismatch(call);
  const { site, callee } = call;
  const from = site.task ? ` from ${call.caller}` : '';
  const ignored: Param[] = [];
  for (const param of extra.filter((each) => !isRead(call, each))) {
    const near = closest(param.name, namesOf(omitted));
    const meant = omitted.find(({ name }) => name === near);
    if (meant === undefined) {
      if (!hasSideEffect(call, param)) ignored.push(param);
      continue;
    }
    yield problemAt(site, {
      message: `${quote(meant.name)} keeps its default: ${callee} ignores ${quote(param.name)}${from}`,
      place: param.nameNode,
      related: [{ place: meant.nameNode, label: 'is not passed' }],
      help: `did you mean ${quote(meant.name)}?`,
    });
  }
  const [first, ...others] = ignored;
  if (first === undefined) return;
  const [has, them] = others.length === 0 ? ['has', 'it'] : ['have', 'them'];
  yield problemAt(site, {
    message: `${quotedList(namesOf(ignored))}${from} ${has} no effect: ${callee} does not declare ${them}`,
    place: first.nameNode,
    related: [
      ...others.map(({ nameNode }) => ({ place: nameNode, label: 'ignored too' })),
      ...(call.definition ? [{ place: call.definition.nameNode, label: 'defined here' }] : []),
    ],
    help: `remove ${them}, or declare and use ${them}`,
    // Tekton lets one set of params serve several pipelines. A run that gives all that is declared has misspelt none.
    unlessEnforced:
      call.kind === 'pipeline-run' && omitted.length === 0 && call.spec.params.length > 0
        ? { atMost: 'info' }
        : undefined,
  });
}

export const rule: Rule = {
  id: 'wiring/extra-param',
  level: 'warning',
  summary: 'A param is passed to a Task or Pipeline that ignores it',
  *check(context): Iterable<Problem> {
    for (const call of callsIn(context)) if (call.kind !== 'step') yield* extraIn(call);
  },
};
