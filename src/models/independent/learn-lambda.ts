// The M-step for λ (Dyer et al., §3.3).
import { sumOf } from '../../runtime/arrays/arrays.js';
import { eachIndex } from '../../runtime/arrays/each-index.js';
import { defineKernel } from '../../runtime/kernels/kernel.js';
import { copyIn, wasm } from '../../runtime/kernels/wasm.js';
import { lengthsOf } from '../../table/lengths.js';

/** Gradient ascent on the mean token. The paper gives no steps or rate; these are its program's. */
const STEPS = 8;
const RATE = 20;
const BOUNDS = { paper: [0, 100], fast_align: [0.1, 14] };

export type Rules = keyof typeof BOUNDS;

/** The weight of the tokens at each position, for each pair of lengths. */
type Tokens = { lengths: Uint32Array; byLengths: Float64Array };

/** `distance` is Σ posterior · |i/l − j/m| over the corpus. */
type Ascent = { start: number; distance: number; rules: Rules };

export const learnLambda = defineKernel(
  'learn-lambda',
  ({ start, distance, rules }: Ascent, tokens: Tokens) => {
    const [least, greatest] = BOUNDS[rules];
    const weight = sumOf(tokens.byLengths);
    // No step lowers λ by more than the rate, so from further out the first ends at the bound too.
    let lambda = weight > 0 ? Math.min(start, greatest + 2 * RATE) : start;
    for (let step = 0; step < STEPS && weight > 0; step++) {
      // Eq. 2. Each token's second term is weighted by 1 − posterior(NULL), which the paper omits.
      const gradient = -distance - expectedFeature(lambda, tokens, rules);
      lambda = Math.min(greatest, Math.max(least, lambda + (RATE * gradient) / weight));
    }
    return lambda;
  },
);

/** Σ weight · E[h] under the prior alone. */
function expectedFeature(lambda: number, { lengths, byLengths }: Tokens, rules: Rules): number {
  wasm.freeAll();
  const sums = wasm.newDiagonalSums(lambda);
  let weights = copyIn(byLengths);
  let expected = 0;
  eachIndex(0, lengths.length, (k) => {
    const [l, m] = lengthsOf(lengths[k]);
    expected = wasm.addExpectedFeatures(sums, expected, l, m, weights, rules !== 'paper');
    weights += m * byLengths.BYTES_PER_ELEMENT;
  });
  return expected;
}
