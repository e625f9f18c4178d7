/** Fails one TaskRun, where no step is to blame. `reason` is Tekton's for the same trouble. */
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
