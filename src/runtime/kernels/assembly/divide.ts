// The M-step's division, for a run of a table's entries. See src/table/normalize.ts.
import { at, firstLanes, largestLane, load4, mul, splat, store4 } from './vector';

/** Rounds 64-bit `counts`, each with `extra` added, to 32-bit `numerators`. */
export function narrowAll(counts: usize, extra: f64, numerators: usize, length: i32): void {
  const extras = f64x2.splat(extra);
  for (let k = 0; k < length; k += 4) {
    const low = f32x4.demote_f64x2_zero(f64x2.add(load4(counts, 2 * k), extras));
    const high = f32x4.demote_f64x2_zero(f64x2.add(load4(counts, 2 * k + 4), extras));
    store4(numerators, k, v128.shuffle<f64>(low, high, 0, 2));
  }
}

/** Updates `t` wherever the column's denominator is not 0, and returns the largest change. */
export function divideAll(
  numerators: usize,
  columns: usize,
  denominators: usize,
  least: f32,
  t: usize,
  length: i32,
): f32 {
  let largest = splat(0);
  for (let k = 0; k < length; k += 4) {
    const ids = at(columns, k);
    let below = v128.load32_zero(at(denominators, load<i32>(ids)));
    below = v128.load32_lane(at(denominators, load<i32>(ids, 4)), below, 1);
    below = v128.load32_lane(at(denominators, load<i32>(ids, 8)), below, 2);
    below = v128.load32_lane(at(denominators, load<i32>(ids, 12)), below, 3);
    // Most quotients would be denormal, which some processors take a hundred times as long over.
    const above = f32x4.pmax(load4(numerators, k), mul(below, splat(least / 2)));
    const found = f32x4.pmax(f32x4.div(above, below), splat(least));
    const old = load4(t, k);
    const counted = v128.and(f32x4.gt(below, splat(0)), firstLanes(length - k));
    const updated = v128.bitselect(found, old, counted);
    largest = f32x4.pmax(largest, f32x4.abs(f32x4.sub(updated, old)));
    store4(t, k, updated);
  }
  return largestLane(largest);
}
