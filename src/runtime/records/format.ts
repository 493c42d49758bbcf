import { LexalignError } from '../../errors.js';

/** Stored bytes that may well be sound, but that this lexalign cannot read. */
export class FormatError extends LexalignError {
  override name = 'FormatError';
}

/** A release reads its own format of `what`, and all earlier ones. */
export function refuseNewer(what: string, found: unknown, known: number): void {
  if (typeof found !== 'number' || found <= known) return;
  throw new FormatError(
    `${what} has format ${found}, and this lexalign reads format ${known}; install a newer one`,
  );
}
