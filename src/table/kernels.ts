import { indexPartition } from './index-partition.js';
import { scaleRange, sumRange, sumRows } from './normalize.js';
import { addSlice, gatherSlice } from './slices.js';

/** The kernels that every model relies on. */
export const TABLE_KERNELS = [indexPartition, gatherSlice, addSlice, sumRange, sumRows, scaleRange];
