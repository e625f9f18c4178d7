/** Fails one TaskRun, where no step is to blame. `reason` is Tekton's for the same trouble. */
export class TaskFault extends Error {
  override readonly name = 'TaskFault';
  readonly reason: string;

  constructor(
    reason: 'CreateContainerConfigError' | 'PodCreationFailed' | 'TaskRunImagePullFailed' | 'TaskRunValidationFailed',
    message: string,
  ) {
    super(message);
    this.reason = reason;
  }
}
