// The tables of where a cept's tokens go. assembly/fertility/distortion.ts reads them.
import type { Distortion as Loaded } from '../../runtime/kernels/generated.js';
import { wasm } from '../../runtime/kernels/wasm.js';
import { updateRows } from './update-rows.js';

/** A table's layout follows from one number, its size. */
interface Distortion {
  /** The table before any count. */
  start(size: number): Float32Array;
  load(table: number, counts: number, size: number): Loaded;
  /** The M-step, in place, going `step` of the way. */
  update(table: Float32Array, counts: Float64Array, size: number, step: number): void;
}

/** The share of a uniform distribution in each probability. */
const SMOOTHING = { positions: 0.2, offsets: 0.4 };

/** The counts that a row needs to weigh as much as all rows of its kind. */
const PRIOR_COUNTS = { positions: 1, offsets: 20 };

/** Model 3's d(j | i, m), by m, i and j. The size is the greatest i and m. */
const POSITIONS: Distortion = {
  start(size) {
    const table = new Float32Array(startOf(size + 1, size));
    for (let m = 1; m <= size; m++) table.fill(1 / m, startOf(m, size), startOf(m + 1, size));
    return table;
  },
  load: (table, counts, size) => wasm.newPositions(table, counts, SMOOTHING.positions, size),
  update(table, counts, size, step) {
    for (let m = 1; m <= size; m++) {
      const [from, to] = [startOf(m, size), startOf(m + 1, size)];
      updateRows(
        table.subarray(from, to),
        counts.subarray(from, to),
        m,
        PRIOR_COUNTS.positions,
        step,
      );
    }
  },
};

function startOf(m: number, size: number): number {
  return (size * m * (m - 1)) / 2;
}

/** From −15 to 15. The two at the ends stand for all beyond them too. */
const OFFSET_COUNT = 31;

/**
 * Model 4's d₁, by the class of the cept before, the token's class and the offset. Then its d₊, by
 * the token's class and the offset. The size is the number of classes.
 */
const OFFSETS: Distortion = {
  start: (size) => new Float32Array((size + 1) * size * OFFSET_COUNT).fill(1 / OFFSET_COUNT),
  load: (table, counts, size) => wasm.newOffsets(table, counts, SMOOTHING.offsets, size),
  update(table, counts, size, step) {
    const heads = size * size * OFFSET_COUNT;
    for (const [from, to] of [
      [0, heads],
      [heads, table.length],
    ]) {
      updateRows(
        table.subarray(from, to),
        counts.subarray(from, to),
        OFFSET_COUNT,
        PRIOR_COUNTS.offsets,
        step,
      );
    }
  },
};

export const DISTORTIONS = { positions: POSITIONS, offsets: OFFSETS };

export type DistortionName = keyof typeof DISTORTIONS;
