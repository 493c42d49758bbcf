import { nextTurn } from '../files/platform.js';

export const ROWS_PER_PAUSE = 2 ** 8;

/**
 * Covers `[0, length)` in spans, and lets the event loop turn between them. A loop over a whole
 * table would starve the threads of tasks, and cost a coordinator its heartbeats and locks.
 */
export async function withPauses(
  length: number,
  spanLength: number,
  visit: (from: number, to: number) => void,
): Promise<void> {
  for (let from = 0; from < length; from += spanLength) {
    if (from > 0) await nextTurn();
    visit(from, Math.min(length, from + spanLength));
  }
}
