/** Fails one TaskRun for a cause outside its steps. `reason` is the one that Tekton reports for the same cause. */
export class TaskRunError extends Error {
  override readonly name = 'TaskRunError';
  readonly reason: string;

  constructor(
    reason: 'CreateContainerConfigError' | 'PodCreationFailed' | 'TaskRunImagePullFailed' | 'TaskRunValidationFailed',
    message: string,
  ) {
    super(message);
    this.reason = reason;
  }
}
