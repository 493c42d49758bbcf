// The joint model's M-step, for a run of a table's entries. See src/models/joint/update-lexicon.ts.
import { at } from './vector';

/** A lift below this is dead: it becomes that of an unseen pair, and a saved model drops it. */
const DEAD_LIFT: f64 = 3e-3;

let total: f64 = 0;
let spellingCount: f64 = 0;
let leastLift: f32 = 0;
let rowStarts: usize = 0;
/** By side and word: the share of all links, now and before this step. */
let linked0: usize = 0;
let linked1: usize = 0;
let before0: usize = 0;
let before1: usize = 0;
/** The row that the last run ended in. */
let row: i32 = 0;

export function prepareLifts(
  totalCount: f64,
  countPerLikeness: f64,
  least: f32,
  rowStartsAt: usize,
  linked0At: usize,
  linked1At: usize,
  before0At: usize,
  before1At: usize,
): void {
  total = totalCount;
  spellingCount = countPerLikeness;
  leastLift = least;
  rowStarts = rowStartsAt;
  linked0 = linked0At;
  linked1 = linked1At;
  before0 = before0At;
  before1 = before1At;
  row = 0;
}

function ofWord(values: usize, word: i32): f64 {
  return load<f32>(at(values, word));
}

/** Updates the next run, which starts at the table's entry `start`. Returns the largest change. */
export function liftAll(
  start: u32,
  length: i32,
  lifts: usize,
  counts: usize,
  columns: usize,
  likeness: usize,
): f64 {
  let largest: f64 = 0;
  for (let k = 0; k < length;) {
    while (load<u32>(at(rowStarts, row + 1)) <= start + (k as u32)) row++;
    const rowEnd = min<u32>(length, load<u32>(at(rowStarts, row + 1)) - start) as i32;
    const scale = 1 / (total * ofWord(linked1, row));
    for (; k < rowEnd; k++) {
      const count = load<f64>(at(counts, 2 * k)) + spellingCount * load<u8>(likeness + k);
      const old = load<f32>(at(lifts, k));
      if (count == 0 && old == leastLift) continue;
      const e = load<i32>(at(columns, k));
      const found = e == 0 ? 0 : (count * scale) / ofWord(linked0, e);
      const lift = select<f32>(found as f32, leastLift, found > DEAD_LIFT);
      const forward = abs(ofWord(linked1, row) * lift - ofWord(before1, row) * old);
      const reverse = abs(ofWord(linked0, e) * lift - ofWord(before0, e) * old);
      if (forward > largest || reverse > largest) largest = max(forward, reverse);
      store<f32>(at(lifts, k), lift);
    }
  }
  return largest;
}
