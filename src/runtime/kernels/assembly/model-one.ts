import { Group } from './group';
import { loadNulls, storeTokens } from './tokens';
import { add, get, mul, put, splat } from './vector';

/** Model 1's posteriors for a group: NULL has the prior p0, and the words share the rest. */
export function independentPosteriors(
  group: Group,
  side: i32,
  p0: f32,
  nulls: usize,
  logs: usize,
): void {
  const givenStep = group.stepOf(1 - side);
  const rowBytes = (group.longestOf(1 - side) as usize) * givenStep;
  const prior = f32x4.div(splat(1 - p0), f32x4.pmax(group.lengthsOf(1 - side), splat(1)));
  loadNulls(group, side, nulls, p0);
  for (let j = 0, m = group.longestOf(side); j < m; j++) {
    const row = group.emissions + (j as usize) * group.stepOf(side);
    const out = group.posteriorsOf(side) + (j as usize) * group.stepOf(side);
    let sum = splat(0);
    for (let cell: usize = 0; cell < rowBytes; cell += givenStep) {
      sum = add(sum, v128.load(row + cell));
    }
    const total = add(mul(sum, prior), get(group.ofNull, j));
    const share = f32x4.div(prior, total);
    for (let cell: usize = 0; cell < rowBytes; cell += givenStep) {
      v128.store(out + cell, mul(v128.load(row + cell), share));
    }
    put(group.totals, j, total);
    put(group.ofNull, j, f32x4.div(get(group.ofNull, j), total));
  }
  storeTokens(group, side, nulls, logs);
}
