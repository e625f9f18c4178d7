/** Small random pipelines for property tests, with guards, defaults, chains, matrices and finally tasks. */
import fc from 'fast-check';
import { isIn, notIn, out, pipeline, resource, task } from '../../support/pipelines.ts';

/** Every text that a guard below mentions, and two that none does. */
export const TEXTS = ['a', '', 'y', 'z'];

/** Tekton orders the results of a `stepTemplate` differently in a run that embeds its pipeline. */
const embedded = (pipelineSpec) => resource('PipelineRun', 'demo', { pipelineSpec });

function build(choices) {
  let at = 0;
  const pick = (...options) => options[choices[at++ % choices.length] % options.length];
  const sometimes = (value, odds = 3) => (choices[at++ % choices.length] % odds === odds - 1 ? value() : undefined);
  const names = ['t0', 't1', 't2', 't3'].slice(0, pick(3, 3, 4));
  const reference = (earlier) => {
    const [first, second] = [pick(...earlier), pick(...earlier)];
    return pick(
      out(first),
      out(first),
      out(first),
      `$(tasks.${first}.results.out || a)`,
      `$(tasks.${first}.results.out || tasks.${second}.results.out)`,
    );
  };
  const operand = (earlier) => (earlier.length > 0 && pick(true, false) ? reference(earlier) : '$(params.mode)');
  const guard = (earlier) =>
    pick(
      () => pick(isIn, notIn)(operand(earlier), ...pick(['a'], [''], ['a', ''])),
      () => pick(isIn, notIn)(operand(earlier), ...pick(['a'], [''])),
      () => pick(isIn, notIn)(operand(earlier), pick('$(params.mode)', '$(params.list[*])')),
      () => ({
        cel: `'${operand(earlier)}' ${pick('==', '!=')} 'a' ${pick('&&', '||')} !('${operand(earlier)}' in ['', 'a'])`,
      }),
    )();
  const statusGuard = () =>
    pick(isIn, notIn)(
      pick('$(tasks.status)', `$(tasks.${pick(...names)}.status)`),
      pick('Succeeded', 'Failed', 'Completed', 'None'),
    );
  const make = (name, earlier, isFinally) => {
    const reads = (value, odds) => (earlier.length > 0 ? sometimes(value, odds) : undefined);
    const when = pick(
      () => undefined,
      () => [guard(earlier)],
      () => [guard(earlier)],
      () => [isFinally ? statusGuard() : guard(earlier), guard(earlier)],
    )();
    const script = reads(() => `echo ${out(pick(...earlier))}`, 6);
    return task(name, {
      when,
      params: reads(() => ({ value: reference(earlier) }), 2),
      runAfter: isFinally ? undefined : reads(() => [pick(...earlier)], 2),
      onError: sometimes(() => 'continue', 4),
      whenSkipped: when && !isFinally ? sometimes(() => pick('skipBranch', 'runBranch'), 5) : undefined,
      writes: [sometimes(() => ({ name: 'out', default: 'a' }), 7) ?? 'out'],
      matrix:
        name === names.at(-1) && name === 't3'
          ? sometimes(() => ({ params: [{ name: 'item', value: '$(params.list[*])' }] }))
          : undefined,
      script,
      taskSpec: reads(() => ({ stepTemplate: { env: [{ name: 'V', value: out(pick(...earlier)) }] } }), 5),
    });
  };
  const tasks = names.map((name, index) => make(name, names.slice(0, index), false));
  const readable = names.slice(0, 3);
  return {
    semantics: pick(
      [],
      [],
      [],
      ['tep-0007'],
      ['tep-0048'],
      ['empty-results'],
      ['tep-0007', 'tep-0048', 'empty-results'],
    ),
    text: pick(
      pipeline,
      embedded,
    )({
      params: [
        { name: 'mode', default: pick('a', 'y'), enum: sometimes(() => ['a', 'y', ''], 5) },
        { name: 'list', type: 'array', default: ['a'] },
      ],
      tasks,
      finally: sometimes(() => [make('last', readable, true)], 2),
      results: sometimes(() => [{ name: 'final', value: reference(readable) }]),
    }),
  };
}

export const randomPipelines = fc
  .noShrink(fc.array(fc.noBias(fc.nat(419)), { minLength: 150, maxLength: 150 }))
  .map(build);
