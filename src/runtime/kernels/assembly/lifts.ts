// The joint model's M-step, for a run of a table's entries. See src/models/joint/update-lexicon.ts.
import { at } from './vector';

/** A lift below this is dead: it becomes that of an unseen pair, and a saved model drops it. */
const DEAD_LIFT: f64 = 3e-3;

/** The kinds of a word and of punctuation, together. See src/models/joint/spelling.ts. */
export const OPPOSITE = 3;

class LiftStep {
  /** The row that the last run ended in. */
  row: i32 = 0;

  constructor(
    readonly total: f64,
    readonly spellingCount: f64,
    readonly punctuation: f64,
    readonly leastLift: f32,
    readonly rowStarts: usize,
    /** By side and word: the share of all links, now and before this step. */
    readonly linked0: usize,
    readonly linked1: usize,
    readonly before0: usize,
    readonly before1: usize,
    readonly kinds0: usize,
    readonly kinds1: usize,
  ) {}
}

export function newLiftStep(
  total: f64,
  spellingCount: f64,
  punctuation: f64,
  leastLift: f32,
  rowStarts: usize,
  linked0: usize,
  linked1: usize,
  before0: usize,
  before1: usize,
  kinds0: usize,
  kinds1: usize,
): LiftStep {
  return new LiftStep(
    total,
    spellingCount,
    punctuation,
    leastLift,
    rowStarts,
    linked0,
    linked1,
    before0,
    before1,
    kinds0,
    kinds1,
  );
}

function ofWord(values: usize, word: i32): f64 {
  return load<f32>(at(values, word));
}

/** Updates the next run, which starts at the table's entry `start`. Returns the largest change. */
export function liftAll(
  step: LiftStep,
  start: u32,
  length: i32,
  lifts: usize,
  counts: usize,
  columns: usize,
  likeness: usize,
): f64 {
  const rowStarts = step.rowStarts;
  const leastLift = step.leastLift;
  let row = step.row;
  let largest: f64 = 0;
  for (let k = 0; k < length;) {
    while (load<u32>(at(rowStarts, row + 1)) <= start + (k as u32)) row++;
    const rowEnd = min<u32>(length, load<u32>(at(rowStarts, row + 1)) - start) as i32;
    const scale = 1 / (step.total * ofWord(step.linked1, row));
    const kind = load<u8>(step.kinds1 + row);
    for (; k < rowEnd; k++) {
      const count = load<f64>(at(counts, 2 * k)) + step.spellingCount * load<u8>(likeness + k);
      const old = load<f32>(at(lifts, k));
      if (count == 0 && old == leastLift) continue;
      const e = load<i32>(at(columns, k));
      const factor = select<f64>(
        step.punctuation,
        1,
        (load<u8>(step.kinds0 + e) | kind) == OPPOSITE,
      );
      const found = e == 0 ? 0 : (factor * count * scale) / ofWord(step.linked0, e);
      const lift = select<f32>(found as f32, leastLift, found > DEAD_LIFT);
      const forward = abs(ofWord(step.linked1, row) * lift - ofWord(step.before1, row) * old);
      const reverse = abs(ofWord(step.linked0, e) * lift - ofWord(step.before0, e) * old);
      if (forward > largest || reverse > largest) largest = max(forward, reverse);
      store<f32>(at(lifts, k), lift);
    }
  }
  step.row = row;
  return largest;
}
