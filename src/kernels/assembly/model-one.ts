import { emissions, lengthsOf, longestOf, posteriorsOf, stepOf } from './group';
import { loadNulls, ofNull, storeTokens, totals } from './tokens';
import { add, get, mul, put, splat } from './vector';

/** Model 1's posteriors for the group at hand: NULL has the prior p0, and the words share the rest. */
export function independentPosteriors(side: i32, p0: f32, nulls: usize, logs: usize): void {
  const givenStep = stepOf(1 - side);
  const rowBytes = (longestOf(1 - side) as usize) * givenStep;
  const prior = f32x4.div(splat(1 - p0), f32x4.pmax(lengthsOf(1 - side), splat(1)));
  loadNulls(side, nulls, p0);
  for (let j = 0, m = longestOf(side); j < m; j++) {
    const row = emissions + (j as usize) * stepOf(side);
    const out = posteriorsOf(side) + (j as usize) * stepOf(side);
    let sum = splat(0);
    for (let cell: usize = 0; cell < rowBytes; cell += givenStep) {
      sum = add(sum, v128.load(row + cell));
    }
    const total = add(mul(sum, prior), get(ofNull, j));
    const share = f32x4.div(prior, total);
    for (let cell: usize = 0; cell < rowBytes; cell += givenStep) {
      v128.store(out + cell, mul(v128.load(row + cell), share));
    }
    put(totals, j, total);
    put(ofNull, j, f32x4.div(get(ofNull, j), total));
  }
  storeTokens(side, nulls, logs);
}
