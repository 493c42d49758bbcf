// Sums over a run of a table's 64-bit counts. See src/table/sums.ts.
import { at } from './vector';

function at64(array: usize, index: i32): usize {
  return array + ((index as usize) << 3);
}

function addTo64(place: usize, x: f64): void {
  store<f64>(place, load<f64>(place) + x);
}

export function addEach(totals: usize, values: usize, length: i32): void {
  for (let k = 0; k < length; k++) addTo64(at64(totals, k), load<f32>(at(values, k)));
}

export function addByColumn(
  counts: usize,
  columns: usize,
  length: i32,
  extra: f64,
  totals: usize,
): void {
  for (const end = at(columns, length); columns < end; columns += 4, counts += 8) {
    addTo64(at64(totals, load<i32>(columns)), load<f64>(counts) + extra);
  }
}

/** The run starts at the table's entry `start`, in `row` or after it. Returns the row that it ends in. */
export function addByRow(
  counts: usize,
  start: u32,
  length: i32,
  rowStarts: usize,
  row: i32,
  totals: usize,
): i32 {
  for (let k = 0; k < length;) {
    while (load<u32>(at(rowStarts, row + 1)) <= start + (k as u32)) row++;
    const rowEnd = min<u32>(length, load<u32>(at(rowStarts, row + 1)) - start) as i32;
    let sum = load<f64>(at64(totals, row));
    for (; k < rowEnd; k++) sum += load<f64>(at64(counts, k));
    store<f64>(at64(totals, row), sum);
  }
  return row;
}
