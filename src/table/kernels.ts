import { indexPartition } from './index-partition.js';
import { rankRows, writeRows } from './merge-rows.js';
import { divideRange } from './normalize.js';
import { fillRange } from './ranges.js';
import { addSlice, gatherSlice } from './slices.js';
import { sumRange } from './sums.js';

/** The kernels that every model relies on. */
export const TABLE_KERNELS = [
  indexPartition,
  rankRows,
  writeRows,
  fillRange,
  gatherSlice,
  addSlice,
  sumRange,
  divideRange,
];
