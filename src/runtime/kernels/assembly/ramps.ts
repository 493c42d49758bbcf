// The diagonal prior without an exponential per cell: exp(−λ·|x − y|) is the smaller of
// exp(λx)·exp(−λy) and exp(−λx)·exp(λy), and those factors depend on one length each.
import { Partition } from './partition';
import { at, mul, newArray, padded } from './vector';

export const MAX_TOKENS = 4096;
/** Past this, weights that are not divided by their largest could underflow. */
export const GREATEST_RAMP_LAMBDA: f32 = 32;

/**
 * The ramp of a length n has, for i = 1…n and in turns, four of the rising exp(λ·i/n) and four of
 * the falling exp(−λ·i/n). Zeros pad it.
 */
export function rampOf(ramps: usize, n: i32): usize {
  return load<usize>(at(ramps, n));
}

/** Returns a ramp for each sentence length that occurs. */
export function makeRamps(partition: Partition, lambda: f32): usize {
  const ramps = newArray(MAX_TOKENS + 1);
  for (let sentence = 0; sentence < partition.sentenceCount; sentence++) {
    makeRamp(ramps, partition.givenLength(sentence), lambda);
    makeRamp(ramps, partition.generatedLength(sentence), lambda);
  }
  return ramps;
}

function makeRamp(ramps: usize, n: i32, lambda: f32): void {
  if (rampOf(ramps, n) != 0) return;
  const ramp = newArray(2 * padded(n));
  store<usize>(at(ramps, n), ramp);
  for (let i = 0; i < n; i++) {
    const rising = Math.exp(((lambda as f64) * (i + 1)) / n);
    store<f32>(placeOf(ramp, i), rising as f32);
    store<f32>(placeOf(ramp, i), (1 / rising) as f32, 16);
  }
}

function placeOf(ramp: usize, position: i32): usize {
  return at(ramp, position + (position & ~3));
}

export function risingAt(ramp: usize, position: i32): v128 {
  return v128.load32_splat(placeOf(ramp, position));
}

export function fallingAt(ramp: usize, position: i32): v128 {
  return v128.load32_splat(placeOf(ramp, position), 16);
}

/** The weights of the four given positions at `ramp`. `up` and `down` are the token's own two factors. */
export function rampWeights(ramp: usize, up: v128, down: v128): v128 {
  return f32x4.pmin(mul(v128.load(ramp), down), mul(v128.load(ramp, 16), up));
}
