import { indexPartition } from './index-partition.js';
import { rankRows, writeRows } from './merge-rows.js';
import { divideRange, sumRange, sumRows } from './normalize.js';
import { fillRange } from './ranges.js';
import { addSlice, gatherSlice } from './slices.js';

/** The kernels that every model relies on. */
export const TABLE_KERNELS = [
  indexPartition,
  rankRows,
  writeRows,
  fillRange,
  gatherSlice,
  addSlice,
  sumRange,
  sumRows,
  divideRange,
];
