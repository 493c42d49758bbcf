// The diagonal prior without an exponential per cell: exp(−λ·|x − y|) is the smaller of
// exp(λx)·exp(−λy) and exp(−λx)·exp(λy), and those factors depend on one length each.
import { at, load4, mul, newArray, padded } from './vector';

export const MAX_TOKENS = 4096;
/** Past this, weights that are not divided by their largest could underflow. */
export const GREATEST_RAMP_LAMBDA: f32 = 32;

let lambda: f32 = 0;
/** By sentence length, made when first needed. */
let ramps: usize = 0;

export function useRamps(tension: f32): void {
  lambda = tension;
  ramps = newArray(MAX_TOKENS + 1);
}

/** exp(λ·i/n) for i = 1…n, padded with zeros. */
export function risingRamp(n: i32): usize {
  const known = load<usize>(at(ramps, n));
  return known != 0 ? known : makeRamps(n);
}

/** exp(−λ·i/n), likewise. */
export function fallingRamp(n: i32): usize {
  return at(risingRamp(n), padded(n));
}

function makeRamps(n: i32): usize {
  const made = newArray(2 * padded(n));
  for (let i = 0; i < n; i++) {
    const rising = Math.exp(((lambda as f64) * (i + 1)) / n);
    store<f32>(at(made, i), rising as f32);
    store<f32>(at(made, padded(n) + i), (1 / rising) as f32);
  }
  store<usize>(at(ramps, n), made);
  return made;
}

/** The weights of four given positions from `i`. `up` and `down` are the token's own two factors. */
export function rampWeights(rising: usize, falling: usize, i: i32, up: v128, down: v128): v128 {
  return f32x4.pmin(mul(load4(rising, i), down), mul(load4(falling, i), up));
}
