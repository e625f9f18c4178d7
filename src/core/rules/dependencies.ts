/** Records what some work learnt of other files, to tell later whether doing it again could give another result. */
import type { Catalog, DefinitionKind, Lookup } from '../resolve/catalog.ts';
import type { Resource, ResourceRef } from '../tekton/model.ts';
import type { CheckContext, ProjectContext } from './rule.ts';

interface RecordedLookup {
  readonly kind: DefinitionKind;
  readonly ref: ResourceRef;
  readonly owner: Resource;
  readonly answer: Lookup<Resource>;
}

export class Dependencies {
  readonly #lookups: RecordedLookup[] = [];
  readonly #questions: (readonly [question: (project: ProjectContext) => unknown, answer: unknown])[] = [];

  /** A catalog that answers as this one does, and records it. */
  watch(catalog: Catalog): Catalog {
    const lastOwners = new Map<ResourceRef, Resource>();
    return {
      find: (kind, ref, owner) => {
        const answer = catalog.find(kind, ref, owner);
        if (lastOwners.get(ref) !== owner) this.#lookups.push({ kind, ref, owner, answer });
        lastOwners.set(ref, owner);
        return answer;
      },
    };
  }

  /** The most definitions that any one reference may mean, where that is more than one. */
  get mostCandidates(): number {
    return this.#lookups.reduce((most, { answer }) => Math.max(most, answer.candidates?.length ?? 0), 0);
  }

  asker(project: ProjectContext): CheckContext['ask'] {
    return (question) => {
      const answer = question(project);
      this.#questions.push([question, answer]);
      return answer;
    };
  }

  /** A file's resources stay the same objects until it changes, so comparing by identity is enough. */
  lookupsHold(catalog: Catalog): boolean {
    return this.#lookups.every(({ kind, ref, owner, answer }) => {
      const now = catalog.find(kind, ref, owner);
      const [before = [], after = []] = [answer.candidates, now.candidates];
      const areSame = before.length === after.length && before.every((each, at) => each === after[at]);
      return now.found === answer.found && now.whyUnknown === answer.whyUnknown && areSame;
    });
  }

  hold(project: ProjectContext): boolean {
    return (
      this.lookupsHold(project.catalog) && this.#questions.every(([question, answer]) => question(project) === answer)
    );
  }
}
