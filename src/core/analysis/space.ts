/**
 * The free choices that make up a scenario, as variables of one circuit, and the assumptions that limit them. Two
 * versions of a pipeline can share one `Space`.
 */
import type { Value } from '../tekton/value.ts';
import type { Domain, Domains } from './domains.ts';
import type { Input } from './inputs.ts';
import { Circuit, type Formula, negate, TRUE } from './logic/circuit.ts';

/**
 * Which runs are considered. A witness is looked for under narrow assumptions, and that something never happens is
 * proved under wide ones.
 */
export interface Assumptions {
  /** A task's steps can fail. */
  readonly failures: boolean;
  /**
   * Which results a task can leave unwritten when it succeeds: `none`; those for which a script or declaration has
   * `shown` it; or `any` for which it is not ruled out.
   */
  readonly omissions: 'none' | 'shown' | 'any';
  /**
   * Which values params can have: those `given` by a PipelineRun or pinned by the user; any that is `declared` valid;
   * or any that is `admitted`, which adds "", since Tekton lets that through an enum.
   */
  readonly params: 'given' | 'declared' | 'admitted';
  /**
   * A guard that cannot be modelled is free to be true or false. Otherwise it is evaluated on the values that are
   * tried.
   */
  readonly unmodelledIsFree: boolean;
  /** The run can be cancelled or time out at any point. */
  readonly interruptions: boolean;
  /** Statuses are choices of their own, so that a finally task's condition can be put in their terms. */
  readonly freeStatuses?: boolean;
  /**
   * A test of one open value against another is a choice of its own, so that a condition in words can quote it. The
   * values that are tried for such a test are made up, and would mean nothing to a reader.
   */
  readonly quotesComparisons?: boolean;
}

/** Every task that runs succeeds and writes all its results. Params that are given keep their values. */
export const NO_FAILURES: Assumptions = {
  failures: false,
  omissions: 'none',
  params: 'given',
  unmodelledIsFree: false,
  interruptions: false,
};

/** As `NO_FAILURES`, but any task can fail, and a result can go unwritten where a script or declaration shows it. */
export const WITH_FAILURES: Assumptions = { ...NO_FAILURES, failures: true, omissions: 'shown' };

/** As `WITH_FAILURES`, but a result of an unknown script can go unwritten, and an unmodelled guard can go either way. */
export const WITH_UNKNOWNS: Assumptions = { ...WITH_FAILURES, omissions: 'any', unmodelledIsFree: true };

/** As `WITH_UNKNOWNS`, but params can have any value that Tekton admits, and the run can be cancelled or time out. */
export const WITH_ANYTHING: Assumptions = { ...WITH_UNKNOWNS, params: 'admitted', interruptions: true };

/** As `NO_FAILURES`, but an unmodelled guard can go either way, so that a condition in words can quote that guard. */
export const FOR_DESCRIPTIONS: Assumptions = { ...NO_FAILURES, unmodelledIsFree: true, quotesComparisons: true };

export interface Option {
  readonly when: Formula;
  /** Absent where the input keeps its usual value. */
  readonly value: Value | undefined;
}

/**
 * One thing that a scenario decides, such as a param's value or whether a task fails. Exactly one of its options holds.
 */
export interface Choice {
  readonly id: string;
  readonly variables: readonly Formula[];
  readonly options: readonly Option[];
  readonly domain?: Domain;
  /** For a choice between false and true: the words for each. */
  readonly words?: readonly [string, string];
  /** Whether any option but the first counts towards the size of a witness. */
  readonly addsToWitness: boolean;
}

export class Space {
  readonly circuit = new Circuit();
  readonly choices = new Map<string, Choice>();
  readonly domains: Domains;

  constructor(domains: Domains) {
    this.domains = domains;
  }

  /**
   * A choice between false, which is usual, and true. One without `words` is about timing: it is never described, and
   * adds nothing to a witness.
   */
  flag(id: string, words?: readonly [string, string]): Formula {
    let choice = this.choices.get(id);
    if (choice === undefined) {
      const variable = this.circuit.variable();
      choice = {
        id,
        variables: [variable],
        options: [negate(variable), variable].map((when) => ({ when, value: undefined })),
        words,
        addsToWitness: words !== undefined,
      };
      this.choices.set(id, choice);
    }
    return choice.variables[0] ?? TRUE;
  }

  /** The first option keeps the input's usual value. Each other holds if its variable is the first that is true. */
  optionsIn(domain: Domain, addsToWitness = true): readonly Option[] {
    const { circuit } = this;
    let choice = this.choices.get(domain.input.id);
    if (choice === undefined) {
      const variables = domain.options.map(() => circuit.variable());
      let noneYet = TRUE;
      const options = variables.map((variable, index): Option => {
        const when = circuit.and(noneYet, variable);
        noneYet = circuit.and(noneYet, negate(variable));
        return { when, value: domain.options[index] };
      });
      choice = {
        id: domain.input.id,
        variables,
        options: [{ when: noneYet, value: undefined }, ...options],
        domain,
        addsToWitness,
      };
      this.choices.set(choice.id, choice);
    }
    return choice.options;
  }

  optionsOf(input: Input, addsToWitness = true): readonly Option[] {
    return this.optionsIn(
      this.domains.byId.get(input.id) ?? { input, options: [], compared: new Set() },
      addsToWitness,
    );
  }
}
