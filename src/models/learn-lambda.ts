// The M-step for λ (Dyer et al., §3.3).
import { setImmediate } from 'node:timers/promises';
import { lengthsOf, type Runs } from '../kernels/lengths.js';
import { DiagonalSums } from './diagonal-sums.js';
import type { Counts } from './word-by-word.js';

/** Gradient ascent on the mean token. The paper gives no steps or rate; these are its program's. */
const STEPS = 8;
const RATE = 20;
const BOUNDS = { paper: [0, 100], fast_align: [0.1, 14] };

export type Rules = keyof typeof BOUNDS;

export async function learnLambda(
  start: number,
  { distance, byLengths }: Counts,
  runs: Runs,
  rules: Rules,
): Promise<number> {
  const [least, greatest] = BOUNDS[rules];
  const tokens = byLengths.reduce((sum, weight) => sum + weight, 0);
  if (tokens === 0) return start;
  let lambda = start;
  for (let step = 0; step < STEPS; step++) {
    // Eq. 2. Each token's second term is weighted by 1 − posterior(NULL), which the paper omits.
    const gradient = -distance - expectedFeature(lambda, runs, byLengths, rules);
    lambda = Math.min(greatest, Math.max(least, lambda + (RATE * gradient) / tokens));
    await setImmediate();
  }
  return lambda;
}

/** Σ weight · E[h] under the prior alone. */
function expectedFeature(lambda: number, runs: Runs, weights: Float64Array, rules: Rules): number {
  const sums = new DiagonalSums(lambda);
  let expected = 0;
  let token = 0;
  for (const key of runs.keys) {
    const [l, m] = lengthsOf(key);
    for (let j = 1; j <= m; j++) {
      const { z, slope } = sums.at(j, l, m);
      const divisor = rules === 'paper' ? z : sums.swappedZ(j, l, m);
      // Z underflows only under a starting λ far past the bounds.
      if (divisor > 0) expected += (weights[token] * slope) / divisor;
      token++;
    }
  }
  return expected;
}
