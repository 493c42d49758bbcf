import { partWay, sumOf } from '../../runtime/arrays/arrays.js';

/** Spread evenly over the sum of the rows, so that nothing is impossible. */
const EVEN_COUNT = 1;

/**
 * Moves each row of `table` by `step` of the way to the distribution of its `counts`. Each row gets
 * `weight` more counts, which are spread as those of all rows are.
 */
export function updateRows(
  table: Float32Array,
  counts: Float64Array,
  width: number,
  weight: number,
  step: number,
): void {
  const pooled = new Float64Array(width).fill(EVEN_COUNT / width);
  for (let k = 0; k < counts.length; k++) pooled[k % width] += counts[k];
  const share = weight / sumOf(pooled);
  for (let row = 0; row < counts.length; row += width) {
    const total = sumOf(counts.subarray(row, row + width)) + weight;
    for (let k = 0; k < width; k++) {
      const found = (counts[row + k] + share * pooled[k]) / total;
      table[row + k] = partWay(table[row + k], found, step);
    }
  }
}
