import type { StepActionSpec } from '../tekton/model.ts';
import type { Span } from '../text/span.ts';
import { field, mapsField } from '../yaml/nodes.ts';
import { requireOneOf, subjectOf } from './constraints.ts';
import { checkContainerParams, referringFields, STEP_ACTION_SLOTS } from './container-fields.ts';
import { checkParamDeclarations, checkParamNames, checkResultDeclarations, requireProperties } from './declarations.ts';
import { declaredParams } from './param-table.ts';
import { knownScalar } from './presence.ts';
import { reject, type Review } from './review.ts';
import { checkProcess, checkResultPaths, gateWindowsScript } from './steps.ts';
import { placeOfReference, textOfReference, variablesIn } from './variables.ts';

function checkVolumeMounts(review: Review, action: StepActionSpec): void {
  for (const mount of mapsField(action.node, 'volumeMounts')) {
    requireOneOf(review, subjectOf('volume mount', mount), ['name']);
    const name = knownScalar(field(mount, 'name'));
    const [first] = variablesIn(name, 'params');
    if (name === undefined || (first !== undefined && textOfReference(first) === name.text)) continue;
    reject(review, 'invalid-value', name, "a StepAction's volume name must be one param and nothing else", {
      help: "the volume is the Task's, so let the Task name it: $(params.NAME)",
    });
  }
}

export function checkStepAction(review: Review, action: StepActionSpec, place: Span): void {
  const params = declaredParams(action);
  checkProcess(review, { node: action.node, noun: 'a StepAction', place });
  gateWindowsScript(review, action.script);
  checkParamDeclarations(review, action.params);
  checkParamNames(review, params);
  requireProperties(review, params);
  checkContainerParams(review, referringFields(action.node), STEP_ACTION_SLOTS, {
    visible: [params],
    arrays: [params],
  });
  checkResultDeclarations(review, action.results);
  for (const prefix of ['step.results', 'results'])
    checkResultPaths(review, action.script, prefix, action, 'StepAction');
  checkVolumeMounts(review, action);
  for (const variable of variablesIn(action.script, 'params'))
    reject(review, 'misused-reference', placeOfReference(variable), "a StepAction's script cannot hold a param", {
      help: `pass ${textOfReference(variable)} through "env" or "args"`,
    });
}
