// The HMM's jumps. Those from −4 to +5 have a bucket each, and all longer ones share one per side.
//
// A jump's weight is its bucket's probability, times four factors. Each factor looks at the class
// of one word: where the jump starts, where it lands, the word it generates, and the one before
// that. All lie in one array, by factor, class and bucket.
import { partWay, sumOf } from '../arrays/arrays.js';
import { JUMP_BUCKETS, JUMP_FACTORS } from '../kernels/sentence-pairs.js';

/** Class 0 is that of ordinary words, and class 1 stands before a sentence. */
export const PLAIN_CLASSES = 2;

const FROM = 0;
const TO = 1;
const LEAST_PROBABILITY = 1e-5;
/** A class's factors stay near 1 until it has about this many jumps. */
const PSEUDO_COUNT = 20;
/** Each step away from the next word multiplies a near jump's starting weight by this. */
const STARTING_DECAY = 0.75;
const NEXT_WORD_BUCKET = 6;

export function startingJumps(classes: number): Float32Array {
  const buckets = new Array<number>(JUMP_BUCKETS).fill(1);
  for (let b = NEXT_WORD_BUCKET + 1; b < JUMP_BUCKETS; b++)
    buckets[b] = STARTING_DECAY * buckets[b - 1];
  for (let b = NEXT_WORD_BUCKET - 1; b >= 0; b--) buckets[b] = STARTING_DECAY * buckets[b + 1];
  const jumps = new Float32Array(JUMP_FACTORS * classes * JUMP_BUCKETS).fill(1);
  for (let wordClass = 0; wordClass < classes; wordClass++)
    jumps.set(buckets, wordClass * JUMP_BUCKETS);
  return jumps;
}

/** The M-step, in place, going `step` of the way. Without `byClass`, all factors are 1. */
export function updateJumps(
  jumps: Float32Array,
  counts: Float64Array,
  byClass: boolean,
  step: number,
): void {
  const classes = jumps.length / (JUMP_FACTORS * JUMP_BUCKETS);
  const shares = bucketShares(counts.subarray(0, classes * JUMP_BUCKETS));
  // Plain loops: on a small corpus this is still interpreted, where a callback is dear.
  for (let factor = 0; factor < JUMP_FACTORS; factor++) {
    const farShare = factor === TO ? shares[0] + shares[JUMP_BUCKETS - 1] : 0;
    // Where a far jump lands is not counted.
    const countedShare = Math.max(1 - farShare, LEAST_PROBABILITY);
    for (let wordClass = 0; wordClass < classes; wordClass++) {
      const row = (factor * classes + wordClass) * JUMP_BUCKETS;
      const total = sumOf(counts.subarray(row, row + JUMP_BUCKETS)) / countedShare + PSEUDO_COUNT;
      for (let b = 0; b < JUMP_BUCKETS; b++) {
        // p(bucket | class) / p(bucket), smoothed.
        const ratio = (counts[row + b] / shares[b] + PSEUDO_COUNT) / total;
        // The factors see the same jumps and so overlap: each counts for half.
        const found = (factor === FROM ? shares[b] : 1) * (byClass ? Math.sqrt(ratio) : 1);
        jumps[row + b] = partWay(jumps[row + b], found, step);
      }
    }
  }
}

function bucketShares(counts: Float64Array): Float64Array {
  const sums = new Float64Array(JUMP_BUCKETS);
  for (let k = 0; k < counts.length; k++) sums[k % JUMP_BUCKETS] += counts[k];
  const total = sumOf(sums) || 1;
  return sums.map((count) => count / total + LEAST_PROBABILITY);
}
