// What each generated token of a group brings to a model, and takes from it.
import { Group } from './group';
import { at, put, splat } from './vector';

/** Past a sentence's end, NULL is certain. */
export function loadNulls(group: Group, side: i32, nulls: usize, p0: f32): void {
  for (let j = 0, m = group.longestOf(side); j < m; j++) put(group.ofNull, j, splat(1));
  for (let lane = 0; lane < 4; lane++) {
    const from = at(nulls, group.startOf(side, lane));
    for (let j = 0, m = group.lengthOf(side, lane); j < m; j++) {
      store<f32>(at(group.ofNull, 4 * j + lane), p0 * load<f32>(at(from, j)));
    }
  }
}

/** Replaces the tokens' `nulls` by posteriors, and writes each sentence's log-probability. */
export function storeTokens(group: Group, side: i32, nulls: usize, logProbabilities: usize): void {
  for (let lane = 0; lane < 4; lane++) {
    const m = group.lengthOf(side, lane);
    if (m == 0) continue;
    const to = at(nulls, group.startOf(side, lane));
    for (let j = 0; j < m; j++) {
      store<f32>(at(to, j), load<f32>(at(group.ofNull, 4 * j + lane)));
      group.likelihood.add(load<f32>(at(group.totals, 4 * j + lane)));
    }
    store<f64>(at(logProbabilities, 2 * group.sentenceIn(lane)), group.likelihood.take());
  }
}
