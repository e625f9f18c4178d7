import { InputError } from '../text/input-error.ts';
import type { Span } from '../text/span.ts';

/** Stops compiling, for input that stock Tekton cannot be made to run exactly. */
export function refuse(place: Span, reason: string, wayOut: string | undefined): never {
  throw new InputError(`cannot compile: ${reason}`, { place, help: wayOut });
}
