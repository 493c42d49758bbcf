import { add, exp2, firstLanes, mul, splat, store4, sumOfLanes } from './vector';

/**
 * Fills `weights` with exp(−λ·|i/l − j/m|) for i = 1…l, and returns their sum. All are divided by
 * the largest, so that no λ can make the sum underflow.
 */
export function fillDiagonal(weights: usize, lambda: f32, j: i32, l: i32, m: i32): f32 {
  // Distances are in units of 1/(l·m). They are then whole numbers, and equal ones tie exactly.
  const below = (j * l) % m;
  const nearest = splat((j * l < m ? m - below : min(below, m - below)) as f32);
  const rate = splat((lambda / ((l * m) as f32)) * Mathf.LOG2E);
  const step = splat((m << 2) as f32);
  let offsets = f32x4.sub(mul(f32x4(1, 2, 3, 4), splat(m as f32)), splat((j * l) as f32));
  let sum = splat(0);
  for (let i = 0; i < l; i += 4) {
    const weight = exp2(mul(rate, f32x4.sub(nearest, f32x4.abs(offsets))));
    store4(weights, i, v128.and(weight, firstLanes(l - i)));
    sum = add(sum, v128.and(weight, firstLanes(l - i)));
    offsets = add(offsets, step);
  }
  return sumOfLanes(sum);
}
