// A partition's cells in the module's memory: a row for each generated token.
import { sharedArray } from '../runtime/arrays/shared-memory.js';
import type { Cells as CellsAddress } from '../runtime/kernels/generated.js';
import { allocate, copyIn, copyOut, wasm } from '../runtime/kernels/wasm.js';
import { sourceOf, targetOf, type Links } from '../text/links/links.js';
import type { Direction, PartitionIndex } from '../table/index-partition.js';
import { longestGiven, type LoadedPartition } from '../table/index-partition.js';
import type { PairCounts } from '../table/word-pairs.js';

export interface Cells {
  readonly address: CellsAddress;
  /** Where the values start. */
  readonly pointer: number;
  readonly size: number;
  readonly rowOffsets: Uint32Array;
}

/** Rows lie in the order of their words, so that going word by word reads memory in order. */
export function allocateCells(index: PartitionIndex, { address }: LoadedPartition): Cells {
  const offsets = allocate(4 * index.generatedWords.length);
  const size = wasm.placeRows(address, offsets);
  const rowOffsets = copyOut(offsets, new Uint32Array(index.generatedWords.length));
  // A short row is read as far as the longest in its group.
  const pointer = allocate(4 * (size + longestGiven(index)));
  return { address: wasm.newCells(pointer, offsets), pointer, size, rowOffsets };
}

/** Sets each cell to its pair's value in a dense table's slice. */
export function spreadCells(cells: Cells, partition: LoadedPartition, values: number): void {
  partition.overRows((from, to) =>
    wasm.spreadToCells(partition.address, cells.address, from, to, values, partition.dense),
  );
}

/** Replaces each value in a slice by the sum of its pair's cells. */
export function collectCells(cells: Cells, partition: LoadedPartition, values: number): void {
  partition.overRows((from, to) =>
    wasm.collectFromCells(partition.address, cells.address, from, to, values, partition.counts),
  );
}

/** Sets or multiplies each cell by its pair's value in a sparse slice, or by either word's floor if that is more. */
export function spreadOverFloors(
  cells: Cells,
  partition: LoadedPartition,
  values: number,
  [given, generated]: readonly number[],
  multiply: boolean,
): void {
  const { address } = partition;
  partition.overRows((from, to) =>
    wasm.spreadOverFloors(address, cells.address, from, to, values, given, generated, multiply),
  );
}

/**
 * The pairs whose cells add up to `least` or more, with those sums. If the cells are `spent`, the sums
 * take their place: rows lie in the order that they are listed in.
 */
export function listCounts(
  cells: Cells,
  partition: LoadedPartition,
  { givenIds, generatedIds }: PartitionIndex,
  least: number,
  spent: boolean,
): PairCounts {
  const rowStarts = new Uint32Array(generatedIds.length + 1);
  const [starts, columns, counts] = [
    copyIn(rowStarts),
    allocate(2 * cells.size),
    spent ? cells.pointer : allocate(4 * cells.size),
  ];
  const list = wasm.newCountList(partition.counts, least, starts, columns, counts);
  partition.overRows((from, to) =>
    wasm.listCounts(partition.address, cells.address, from, to, list),
  );
  const length = copyOut(starts, rowStarts)[generatedIds.length];
  return {
    ...{ rowStarts, givenIds, generatedIds },
    columns: copyOut(columns, sharedArray(Uint16Array, length)),
    counts: copyOut(counts, sharedArray(Float32Array, length)),
  };
}

/** The posterior in the cell of each link. */
export function cellsOfLinks(
  { pointer, size, rowOffsets }: Cells,
  { generatedStarts }: PartitionIndex,
  direction: Direction,
  { starts, links }: Links,
): Float32Array {
  const values = new Float32Array(wasm.memory.buffer, pointer, size);
  const [givenOf, generatedOf] =
    direction === 'forward' ? [sourceOf, targetOf] : [targetOf, sourceOf];
  const picked = new Float32Array(links.length);
  for (let line = 0; line + 1 < starts.length; line++) {
    for (let k = starts[line]; k < starts[line + 1]; k++) {
      const row = rowOffsets[generatedStarts[line] + generatedOf(links[k])];
      picked[k] = Math.min(1, values[row + givenOf(links[k])]);
    }
  }
  return picked;
}
