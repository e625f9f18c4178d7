/** The free choices that make up a scenario, as inputs of one circuit. Two versions of a pipeline can share it. */
import type { Value } from '../tekton/value.ts';
import type { Domain, Domains } from './domains.ts';
import type { Input } from './inputs.ts';
import { Circuit, type Formula, TRUE } from './logic/circuit.ts';

/** Which runs are considered. Findings are looked for in narrow assuming; what is never so is proved in the widest. */
export interface Assumptions {
  readonly failures: boolean;
  /** Results left unwritten on success: never; where a script or declaration shows it; or wherever it is not ruled out. */
  readonly omissions: 'none' | 'shown' | 'any';
  /** A PipelineRun's own params; any that their declarations allow; or also "", which Tekton lets through an enum. */
  readonly params: 'given' | 'declared' | 'admitted';
  /** What cannot be modelled is free to be true or false. Otherwise it is evaluated on the values at hand. */
  readonly doubts: boolean;
  /** The run can be cancelled or time out at any point. */
  readonly interruptions: boolean;
  /** Statuses are choices of their own, so that a finally task's condition can be put in their terms. */
  readonly freeStatuses?: boolean;
}

export const NO_FAILURES: Assumptions = {
  failures: false,
  omissions: 'none',
  params: 'given',
  doubts: false,
  interruptions: false,
};
export const WITH_FAILURES: Assumptions = { ...NO_FAILURES, failures: true, omissions: 'shown' };
export const WITH_UNKNOWNS: Assumptions = { ...WITH_FAILURES, omissions: 'any', doubts: true };
export const WITH_ANYTHING: Assumptions = { ...WITH_UNKNOWNS, params: 'admitted', interruptions: true };

export interface Option {
  readonly when: Formula;
  /** Absent for leaving the input alone. */
  readonly value: Value | undefined;
}

/** A choice as it is put in words. Exactly one of its options holds. */
export interface Atom {
  readonly id: string;
  readonly inputs: readonly Formula[];
  readonly options: readonly Option[];
  readonly domain?: Domain;
  /** For a choice between false and true: the words for each. */
  readonly words?: readonly [string, string];
  /** Whether taking it makes a witness bigger. */
  readonly counts: boolean;
}

export class Space {
  readonly circuit = new Circuit();
  readonly atoms = new Map<string, Atom>();
  readonly domains: Domains;

  constructor(domains: Domains) {
    this.domains = domains;
  }

  /** Something that is usually not so. Without words it is about timing, which is never described or counted. */
  flag(id: string, words?: readonly [string, string]): Formula {
    let atom = this.atoms.get(id);
    if (atom === undefined) {
      const input = this.circuit.input();
      atom = {
        id,
        inputs: [input],
        options: [input ^ 1, input].map((when) => ({ when, value: undefined })),
        words,
        counts: words !== undefined,
      };
      this.atoms.set(id, atom);
    }
    return atom.inputs[0] ?? TRUE;
  }

  /** The first option leaves the input alone. Each other is taken if its flag is the first that is set. */
  choice(domain: Domain, counts = true): readonly Option[] {
    const { circuit } = this;
    let atom = this.atoms.get(domain.input.id);
    if (atom === undefined) {
      const inputs = domain.options.map(() => circuit.input());
      let noneYet = TRUE;
      const options = inputs.map((input, index): Option => {
        const when = circuit.and(noneYet, input);
        noneYet = circuit.and(noneYet, input ^ 1);
        return { when, value: domain.options[index] };
      });
      atom = {
        id: domain.input.id,
        inputs,
        options: [{ when: noneYet, value: undefined }, ...options],
        domain,
        counts,
      };
      this.atoms.set(atom.id, atom);
    }
    return atom.options;
  }

  optionsOf(input: Input, counts = true): readonly Option[] {
    return this.choice(this.domains.byId.get(input.id) ?? { input, options: [], compared: new Set() }, counts);
  }
}
