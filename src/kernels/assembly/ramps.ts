// The diagonal prior without an exponential per cell: exp(−λ·|x − y|) is the smaller of
// exp(λx)·exp(−λy) and exp(−λx)·exp(λy), and those factors depend on one length each.
import { at, mul, newArray, padded } from './vector';

export const MAX_TOKENS = 4096;
/** Past this, weights that are not divided by their largest could underflow. */
export const GREATEST_RAMP_LAMBDA: f32 = 32;

/** By sentence length. */
let ramps: usize = 0;

export function clearRamps(): void {
  ramps = newArray(MAX_TOKENS + 1);
}

/** For i = 1…n, in turns: four of the rising exp(λ·i/n), and four of the falling exp(−λ·i/n). Zeros pad it. */
export function rampOf(n: i32): usize {
  return load<usize>(at(ramps, n));
}

function placeOf(n: i32, position: i32): usize {
  return at(rampOf(n), position + (position & ~3));
}

export function makeRamp(n: i32, lambda: f32): void {
  if (rampOf(n) != 0) return;
  store<usize>(at(ramps, n), newArray(2 * padded(n)));
  for (let i = 0; i < n; i++) {
    const rising = Math.exp(((lambda as f64) * (i + 1)) / n);
    store<f32>(placeOf(n, i), rising as f32);
    store<f32>(placeOf(n, i), (1 / rising) as f32, 16);
  }
}

export function risingFor(n: i32, position: i32): v128 {
  return v128.load32_splat(placeOf(n, position));
}

export function fallingFor(n: i32, position: i32): v128 {
  return v128.load32_splat(placeOf(n, position), 16);
}

/** The weights of the four given positions at `ramp`. `up` and `down` are the token's own two factors. */
export function rampWeights(ramp: usize, up: v128, down: v128): v128 {
  return f32x4.pmin(mul(v128.load(ramp), down), mul(v128.load(ramp, 16), up));
}
