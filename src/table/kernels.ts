import { indexPartition } from './index-partition.js';
import { mergeRows } from './merge-rows.js';
import { divideRange } from './normalize.js';
import { fillRange } from './ranges.js';
import { addSlices, gatherSlices } from './slices.js';
import { sumRange } from './sums.js';
import { writeIndex } from './write-index.js';

/** The kernels that every model relies on. */
export const TABLE_KERNELS = [
  indexPartition,
  writeIndex,
  mergeRows,
  fillRange,
  gatherSlices,
  addSlices,
  sumRange,
  divideRange,
];
