// A run may go on with other flags for what it measures, since those change no table.
import type { Measurement, TrainingSpec, TrainingState } from '../em/training.js';

export interface Checkpoint {
  state: TrainingState;
  /** What each step so far measured. */
  history: Measurement[][];
}

/** Scores against other gold links are dropped. The last step, which only measures, is made anew if need be. */
export function remeasured(
  { state, history }: Checkpoint,
  { measureLast }: TrainingSpec,
  hasOtherGold: boolean,
): Checkpoint {
  const kept = hasOtherGold ? history.map(withoutScores) : history;
  const isLastRight = !hasOtherGold && measureLast === Boolean(history.at(-1)?.length);
  if (!state.done || isLastRight) return { state, history: kept };
  return { state: { ...state, done: false }, history: kept.slice(0, -1) };
}

/** The row of `both` is there only for its scores. */
function withoutScores(rows: Measurement[]): Measurement[] {
  return rows.flatMap((row) => (row.direction === 'both' ? [] : { ...row, scores: [] }));
}
