// What each generated token of the group at hand brings to a model, and takes from it.
import { lengthOf, longestOf, sentenceIn, startOf } from './group';
import { addToLikelihood, takeLikelihood } from './likelihood';
import { at, newVectors, put, splat } from './vector';

/** By position: p0 times NULL's emission on the way in, and NULL's posterior on the way out. */
export let ofNull: usize = 0;
/** By position: the token's probability, given those before it. */
export let totals: usize = 0;

export function prepareTokens(longest: i32): void {
  ofNull = newVectors(longest);
  totals = newVectors(longest);
}

/** Past a sentence's end, NULL is certain. */
export function loadNulls(side: i32, nulls: usize, p0: f32): void {
  for (let j = 0, m = longestOf(side); j < m; j++) put(ofNull, j, splat(1));
  for (let lane = 0; lane < 4; lane++) {
    const from = at(nulls, startOf(side, lane));
    for (let j = 0, m = lengthOf(side, lane); j < m; j++) {
      store<f32>(at(ofNull, 4 * j + lane), p0 * load<f32>(at(from, j)));
    }
  }
}

/** Replaces the tokens' `nulls` by posteriors, and writes each sentence's log-probability. */
export function storeTokens(side: i32, nulls: usize, logProbabilities: usize): void {
  for (let lane = 0; lane < 4; lane++) {
    const m = lengthOf(side, lane);
    if (m == 0) continue;
    const to = at(nulls, startOf(side, lane));
    for (let j = 0; j < m; j++) {
      store<f32>(at(to, j), load<f32>(at(ofNull, 4 * j + lane)));
      addToLikelihood(load<f32>(at(totals, 4 * j + lane)));
    }
    store<f64>(at(logProbabilities, 2 * sentenceIn(lane)), takeLikelihood());
  }
}
