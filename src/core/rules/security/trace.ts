/** Follows a text back through params and results, to see whether an outsider chooses a part of it. */
import type { OutsiderText } from '../../events/outsider-text.ts';
import { resultRead, scalarsOf, type Surroundings, valuesOf } from '../../steps/param-values.ts';
import { placeOfSite } from '../../steps/seen-command.ts';
import { type Reference, targetInsideTask } from '../../tekton/references.ts';
import { templateOf } from '../../tekton/template.ts';
import { quote } from '../../text/wording.ts';
import type { ScalarNode } from '../../yaml/nodes.ts';
import { spanWithin } from '../../yaml/scalar-span.ts';
import type { CheckContext, Label } from '../rule.ts';
import { factsOfTask } from '../script/task-uses.ts';
import type { SourceFinder } from './outsider-sources.ts';

/** The way that such a text takes, from the event on. */
export interface Trail extends OutsiderText {
  readonly hops: readonly Label[];
}

/** Defaults can refer to each other, without end or many times over. */
const MOST_LOOKUPS = 2000;

export class Tracer {
  readonly #context: CheckContext;
  readonly #sourcesIn: SourceFinder;
  #lookupsLeft = MOST_LOOKUPS;

  constructor(context: CheckContext, sourcesIn: SourceFinder) {
    this.#context = context;
    this.#sourcesIn = sourcesIn;
  }

  ofValue(scalar: ScalarNode, around: Surroundings): Trail | undefined {
    const [source] = this.#sourcesIn(scalar);
    if (source !== undefined)
      return {
        ...source,
        hops: [
          ...source.hops,
          { place: spanWithin(scalar, source.start, source.end), label: 'it enters the run here' },
        ],
      };
    for (const reference of templateOf(scalar).references) {
      const trail = this.ofReference(reference, around);
      if (trail !== undefined)
        return {
          ...trail,
          hops: [
            ...trail.hops,
            { place: spanWithin(scalar, reference.start, reference.end), label: 'it is passed on here' },
          ],
        };
    }
    return undefined;
  }

  ofReference(reference: Reference, around: Surroundings): Trail | undefined {
    if (this.#lookupsLeft-- <= 0) return undefined;
    const target = targetInsideTask(reference);
    if (target.kind !== 'param') return this.#ofResult(reference, around);
    const ofPipeline = around.task === undefined ? around.plan : around.call?.task.source.taskSpec && around.call.plan;
    const declared = [...(around.task?.params ?? []), ...(ofPipeline?.spec.params ?? [])].find(
      ({ name }) => name === target.name,
    );
    // Tekton fails the run on any value but those of an `enum`.
    if (declared !== undefined && declared.enum.length > 0) return undefined;
    const values = valuesOf(target.name, around);
    for (const scalar of values?.written.flatMap((value) => scalarsOf(value, target)) ?? []) {
      const trail = values && this.ofValue(scalar, values.surroundings);
      if (trail !== undefined) return trail;
    }
    return undefined;
  }

  #ofResult(reference: Reference, around: Surroundings): Trail | undefined {
    const { call, result } = resultRead(reference, around) ?? {};
    const { definition: task, definedIn: holder } = call?.task ?? {};
    if (call === undefined || task === undefined || holder === undefined) return undefined;
    const inProducer = { task, call };
    // A survey of the producer's scripts takes long, and is of no use unless it is given such text.
    const given = [...call.task.source.params, ...(call.task.source.taskSpec ? call.plan.params : [])].map(
      ({ name }) => name,
    );
    const isGiven = (name: string): boolean => {
      const values = valuesOf(name, inProducer);
      return (
        values?.written.some((value) => value.type === 'string' && this.ofValue(value.node, values.surroundings)) ===
        true
      );
    };
    const content = given.some(isGiven)
      ? factsOfTask(this.#context, { task, holder }).results.find(({ name }) => name === result?.name)
      : undefined;
    const trail = content?.references.map((each) => this.ofReference(each, inProducer)).find(Boolean);
    if (content === undefined || trail === undefined) return undefined;
    return {
      ...trail,
      hops: [
        ...trail.hops,
        { place: placeOfSite(content.writer.site), label: `${quote(call.task.name)} writes it into a result here` },
      ],
    };
  }
}
