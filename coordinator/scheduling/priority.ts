import { MOST_PRIORITY } from '../../proto/jobs.js';
import type { Run } from '../runs/run.js';

/** A run gives way to those that have had less after 1 minute of steps, 4 minutes, 16, and so on. */
const [FIRST_TURN_MS, TURN_GROWTH, LAST_LEVEL] = [60_000, 4, 15];

/**
 * A run's place in BullMQ's order, where the lowest goes first. It goes by `--priority`, and then by
 * the time that the run has had. In a tie, one that is in memory goes on.
 */
export function placeOf({ facts, servedMs }: Run, isOpen: boolean): number {
  let level = facts.isShort ? 0 : 1;
  for (let ms = FIRST_TURN_MS; ms <= servedMs && level < LAST_LEVEL; ms *= TURN_GROWTH) level++;
  return 1 + 2 * ((MOST_PRIORITY - facts.priority) * (LAST_LEVEL + 1) + level) + Number(!isOpen);
}
