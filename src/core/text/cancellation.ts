/** Tells a long call that its answer is no longer wanted. An `AbortSignal` will do. */
export interface Cancellation {
  readonly aborted: boolean;
}

export class Cancelled extends Error {
  override readonly name = 'Cancelled';
}

export function stopIfCancelled(cancellation: Cancellation | undefined): void {
  if (cancellation?.aborted === true) throw new Cancelled('the work was cancelled');
}
