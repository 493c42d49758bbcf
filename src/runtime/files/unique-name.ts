import { PROCESS_ID } from './platform.js';

/** A name that no other process will pick. It is no secret. */
export function uniqueName(): string {
  return [Date.now(), PROCESS_ID, Math.floor(Math.random() * 2 ** 52)]
    .map((part) => part.toString(36))
    .join('');
}
