// The HMM's jumps. Those from −4 to +5 have a bucket each, and all longer ones share one per side.
//
// A jump's weight is its bucket's probability, times four factors. Each factor looks at the class
// of one word: where the jump starts, where it lands, the word it generates, and the one before
// that. All lie in one array, by factor, class and bucket.
import type { NumberArray } from '../../runtime/arrays/arrays.js';
import { exp, log } from '../../runtime/kernels/math.js';
import { copyIn, copyOut, wasm } from '../../runtime/kernels/wasm.js';
import { JUMP_BUCKETS, JUMP_FACTORS } from './sentence-pairs.js';

/** Class 0 is that of ordinary words, and class 1 stands before a sentence. */
export const PLAIN_CLASSES = 2;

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

/** Takes the first factor, which has the buckets' own weights, `share` of the way back to its start. */
export function loosened(jumps: Float32Array, share: number): Float32Array {
  const start = startingJumps(jumps.length / (JUMP_FACTORS * JUMP_BUCKETS));
  return jumps.map((weight, k) =>
    k < jumps.length / JUMP_FACTORS
      ? exp((1 - share) * log(weight) + share * log(start[k]))
      : weight,
  );
}

/** The M-step, in place, going `step` of the way. Without `byClass`, all factors are 1. */
export function updateJumps(
  jumps: Float32Array,
  counts: Float64Array,
  byClass: boolean,
  step: number,
): void {
  const classes = jumps.length / (JUMP_FACTORS * JUMP_BUCKETS);
  wasm.freeAll();
  const pointer = copyIn(jumps);
  wasm.updateJumps(pointer, copyIn(counts), classes, byClass, step);
  copyOut(pointer, jumps);
}

/** Whether arrays from a file are the jumps for `classes` classes, and words' classes among those. */
export function jumpsFit(
  classes: number,
  jumps: NumberArray | undefined,
  ...classesOfWords: (NumberArray | undefined)[]
): boolean {
  return (
    jumps instanceof Float32Array &&
    jumps.length === JUMP_FACTORS * classes * JUMP_BUCKETS &&
    jumps.every((factor) => factor > 1e-12 && factor < 1e6) &&
    classesOfWords.every((own) => own?.every((k) => Number.isInteger(k) && k < classes))
  );
}
