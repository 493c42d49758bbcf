// The M-step of the HMM's jumps. src/models/hmm/jumps.ts has the model.
import { BUCKETS, FACTORS, FAR_LEFT, FAR_RIGHT, FROM, TO } from './jumps';
import { at, newArray } from './vector';

const LEAST_PROBABILITY: f64 = 1e-5;
/** A class's factors stay near 1 until it has about this many jumps. */
const PSEUDO_COUNT: f64 = 20;

function item(values: usize, k: i32): f64 {
  return load<f64>(at(values, 2 * k));
}

function sumOfRow(values: usize, row: i32): f64 {
  let sum: f64 = 0;
  for (let b = 0; b < BUCKETS; b++) sum += item(values, row + b);
  return sum;
}

/** The first factor counts every jump once. */
function bucketShares(counts: usize, classes: i32): usize {
  const shares = newArray(2 * BUCKETS);
  for (let k = 0; k < classes * BUCKETS; k++) {
    store<f64>(at(shares, 2 * (k % BUCKETS)), item(shares, k % BUCKETS) + item(counts, k));
  }
  const sum = sumOfRow(shares, 0);
  const total = sum > 0 ? sum : 1;
  for (let b = 0; b < BUCKETS; b++) {
    store<f64>(at(shares, 2 * b), item(shares, b) / total + LEAST_PROBABILITY);
  }
  return shares;
}

/** Moves 32-bit `jumps` by `step` of the way to what the 64-bit `counts` say. */
export function updateJumps(
  jumps: usize,
  counts: usize,
  classes: i32,
  byClass: bool,
  step: f64,
): void {
  const shares = bucketShares(counts, classes);
  for (let factor = 0; factor < FACTORS; factor++) {
    const farShare = factor == TO ? item(shares, FAR_LEFT) + item(shares, FAR_RIGHT) : 0;
    // Where a far jump lands is not counted.
    const countedShare = max(1 - farShare, LEAST_PROBABILITY);
    for (let wordClass = 0; wordClass < classes; wordClass++) {
      const row = (factor * classes + wordClass) * BUCKETS;
      const total = sumOfRow(counts, row) / countedShare + PSEUDO_COUNT;
      for (let b = 0; b < BUCKETS; b++) {
        // p(bucket | class) / p(bucket), smoothed.
        const ratio = (item(counts, row + b) / item(shares, b) + PSEUDO_COUNT) / total;
        // The factors see the same jumps and so overlap: each counts for half.
        const found = (factor == FROM ? item(shares, b) : 1) * (byClass ? sqrt(ratio) : 1);
        const place = at(jumps, row + b);
        store<f32>(place, ((1 - step) * (load<f32>(place) as f64) + step * found) as f32);
      }
    }
  }
}
