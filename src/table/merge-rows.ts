// Adds the word pairs of some slices to a run of a table's rows.
import { firstAtLeast, type Arrays } from '../arrays/arrays.js';
import { eachIndex } from '../arrays/each-index.js';
import { defineKernel } from '../kernels/kernel.js';
import { allocate, copyIn, copyOut, wasm } from '../kernels/wasm.js';
import type { PartitionIndex, WordIds } from './index-partition.js';

/** Where a slice lies in the table: each entry's rank within its row. */
export type SlicePlaces = {
  rowStarts: Uint32Array;
  ranks: Uint16Array | Uint32Array;
  generatedIds: Uint32Array;
};

/** A slice in shared memory. The merge fills in its `ranks`, and sorts its `columns` by them. */
export type MergingSlice = Pick<PartitionIndex, 'columns'> & WordIds & SlicePlaces;

export type Rows = { fromRow: number; toRow: number; givenCount: number };
type Merge = Record<'oldStarts' | 'oldColumns' | 'lengths', Uint32Array>;

const SLICE_ARRAYS = ['rowStarts', 'columns', 'givenIds', 'generatedIds', 'ranks'] as const;

/** The arrays of all the slices, as a task's inputs. */
export function namedByNumber(slices: MergingSlice[]): Arrays {
  return Object.fromEntries(
    slices.flatMap((slice, k) => SLICE_ARRAYS.map((name) => [`${name}${k}`, slice[name]])),
  );
}

function slicesIn(inputs: Arrays): MergingSlice[] {
  const slices: MergingSlice[] = [];
  for (let k = 0; `ranks${k}` in inputs; k++) {
    const arrays = SLICE_ARRAYS.map((name) => [name, inputs[`${name}${k}`]]);
    slices.push(Object.fromEntries(arrays) as MergingSlice);
  }
  return slices;
}

/** Ranks and sorts the slices' entries, sets the rows' new `lengths`, and returns their `columns`. */
export const mergeRows = defineKernel('merge-rows', (rows: Rows, inputs: Merge) => {
  const { fromRow, toRow, givenCount } = rows;
  const { oldStarts, oldColumns, lengths } = inputs;
  const slices = slicesIn(inputs);
  wasm.freeAll();
  wasm.prepareMerge(givenCount, slices.length, slices[0].ranks.BYTES_PER_ELEMENT);
  const parts = slices.map((slice) => loadRows(slice, rows));
  const old = oldColumns.subarray(oldStarts[fromRow], oldStarts[toRow]);
  const mostEntries = parts.reduce((sum, part) => sum + part.entries, old.length);
  const [oldPointer, merged] = [copyIn(old), allocate(4 * mostEntries)];
  let entries = 0;
  eachIndex(fromRow, toRow, (f) => {
    const oldRow = oldPointer + 4 * (oldStarts[f] - oldStarts[fromRow]);
    lengths[f] = wasm.mergeRow(f, oldRow, oldStarts[f + 1] - oldStarts[f], merged + 4 * entries);
    entries += lengths[f];
  });
  for (const part of parts) part.copyBack();
  return { columns: copyOut(merged, new Uint32Array(entries)) };
});

/** Hands the module a slice's share of the rows. */
function loadRows(
  slice: MergingSlice,
  { fromRow, toRow }: Rows,
): { entries: number; copyBack: () => void } {
  const { generatedIds, rowStarts } = slice;
  const [first, last] = [firstAtLeast(generatedIds, fromRow), firstAtLeast(generatedIds, toRow)];
  const columns = slice.columns.subarray(rowStarts[first], rowStarts[last]);
  const ranks = slice.ranks.subarray(rowStarts[first], rowStarts[last]);
  const [columnsPointer, ranksPointer] = [copyIn(columns), allocate(ranks.byteLength)];
  wasm.addSliceToMerge(
    last - first,
    copyIn(generatedIds.subarray(first, last)),
    copyIn(rowStarts.subarray(first, last + 1)),
    columnsPointer,
    ranksPointer,
    copyIn(slice.givenIds),
  );
  return {
    entries: columns.length,
    copyBack() {
      copyOut(columnsPointer, columns);
      copyOut(ranksPointer, ranks);
    },
  };
}
