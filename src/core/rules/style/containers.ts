import type { Container, Resource } from '../../tekton/model.ts';
import { taskSpecsIn } from '../../tekton/walk.ts';

/** Every step, sidecar, step template and StepAction. */
export function containersIn(resources: readonly Resource[]): Container[] {
  return resources.flatMap((resource): Container[] =>
    resource.kind === 'StepAction'
      ? [resource.spec]
      : taskSpecsIn(resource).flatMap(({ stepTemplate, steps, sidecars }) => [
          ...(stepTemplate ? [stepTemplate] : []),
          ...steps,
          ...sidecars,
        ]),
  );
}
