import type { ResourceRef, StepActionSpec, TaskSpec } from '../../tekton/model.ts';
import type { ResultFacts } from '../script-facts.ts';

const UNKNOWN: ResultFacts = {
  written: 'unknown',
  gaps: [],
  values: undefined,
  newlines: [],
  alwaysEndsInNewline: false,
};

export function resultFacts(
  _task: TaskSpec,
  _result: string,
  _findStepAction: (ref: ResourceRef) => StepActionSpec | undefined,
): ResultFacts {
  return UNKNOWN;
}
