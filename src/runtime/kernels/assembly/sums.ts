// Sums over part of a table's 64-bit counts. See src/table/sums.ts.
import { addCount } from './rows';
import { at } from './vector';

export function addByColumn(
  counts: usize,
  columns: usize,
  length: i32,
  extra: f64,
  totals: usize,
): void {
  for (const end = at(columns, length); columns < end; columns += 4, counts += 8) {
    addCount(totals, load<i32>(columns), load<f64>(counts) + extra);
  }
}

export function addToSum(sum: f64, counts: usize, length: i32): f64 {
  for (let k = 0; k < length; k++) sum += load<f64>(at(counts, 2 * k));
  return sum;
}
