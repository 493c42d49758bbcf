// Moves values between a table and one partition's slice of it, in place.
// A small corpus has one partition, whose slice is all of the table, in the same order.
import { bytesOf, copyBytes, firstAtLeast } from '../arrays/arrays.js';
import { reusableBuffer } from '../arrays/block.js';
import { further, readFrom, type Place } from '../arrays/place.js';
import { defineKernel, task, type Task } from '../kernels/kernel.js';
import { wasm } from '../kernels/wasm.js';
import { updateInChunks } from './chunks.js';
import type { Layout, PartitionWords } from './layout.js';
import { ranksFor } from './merge-rows.js';

/** One of `bands` runs of a table's rows, which hold about as many of its entries each. */
export type Band = { band: number; bands: number };

type Settings = { givenCount: number };
type Placed = PartitionWords & { tableStarts: Uint32Array; slice: Float32Array };
type Ranks = Uint16Array | Uint32Array;

/** So many ranks stay in cache between their reading and their use. */
const RANKS_PER_READ = 2 ** 16;

const roomForRanks = reusableBuffer();

export function gatherTask(
  { shape, words, ranks }: Layout,
  partition: number,
  arrays: { table: Float32Array; slice: Float32Array },
): Task {
  const { givenCount, rowStarts: tableStarts } = shape;
  const gather = task(gatherSlice, { givenCount }, words[partition], { ...arrays, tableStarts });
  return { ...gather, places: [ranks[partition]] };
}

export function addTask(
  { shape, words, ranks }: Layout,
  partition: number,
  band: Band,
  arrays: { totals: Float64Array; slice: Float32Array },
): Task {
  const { givenCount, rowStarts: tableStarts } = shape;
  const add = task(addSlice, { ...band, givenCount }, words[partition], { ...arrays, tableStarts });
  return { ...add, places: [ranks[partition]] };
}

export const gatherSlice = defineKernel(
  'gather-slice',
  ({ givenCount }: Settings, arrays: Placed & { table: Float32Array }, _, [ranks]) => {
    const { generatedIds, table, slice } = arrays;
    if (slice.length === table.length) copyBytes(bytesOf(table), bytesOf(slice));
    else moveRows(gatherRows, table, arrays, [0, generatedIds.length], ranks, givenCount);
    return {};
  },
);

export const addSlice = defineKernel(
  'add-slice',
  (settings: Settings & Band, arrays: Placed & { totals: Float64Array }, _, [ranks]) => {
    const { band, bands, givenCount } = settings;
    const { rowStarts, generatedIds, tableStarts, totals, slice } = arrays;
    const rows = [band, band + 1].map((k) =>
      firstAtLeast(generatedIds, firstAtLeast(tableStarts, (k / bands) * totals.length)),
    );
    if (slice.length === totals.length) {
      wasm.freeAll();
      const range = { from: rowStarts[rows[0]], to: rowStarts[rows[1]] };
      updateInChunks(range, [totals, slice], (pointers, _, length) =>
        wasm.addEach(pointers[0], pointers[1], length),
      );
    } else moveRows(addRows, totals, arrays, rows, ranks, givenCount);
    return {};
  },
);

/** Moves the slice's rows `[from, to)`. Its `ranks` and its values start at the first of them. */
type Move<Table> = (
  from: number,
  to: number,
  rowStarts: Uint32Array,
  generatedIds: Uint32Array,
  tableStarts: Uint32Array,
  ranks: Ranks,
  slice: Float32Array,
  table: Table,
) => void;

/** Calls `move` with a few of the slice's rows at a time. */
function moveRows<Table>(
  move: Move<Table>,
  table: Table,
  { rowStarts, generatedIds, tableStarts, slice }: Placed,
  [first, last]: number[],
  allRanks: Place,
  givenCount: number,
): void {
  const Ranks = ranksFor(givenCount);
  for (let from = first, to; from < last; from = to) {
    const start = rowStarts[from];
    to = Math.min(last, firstAtLeast(rowStarts, start + RANKS_PER_READ));
    const entries = rowStarts[to] - start;
    const room = roomForRanks(entries * Ranks.BYTES_PER_ELEMENT);
    readFrom(further(allRanks, start * Ranks.BYTES_PER_ELEMENT), room);
    const ranks = new Ranks(room.buffer as ArrayBuffer, 0, entries);
    move(from, to, rowStarts, generatedIds, tableStarts, ranks, slice.subarray(start), table);
  }
}

// The loops take arrays alone: code that reads a task's object is thrown away when such objects die.
// Taking several entries a turn measures a quarter faster.

const gatherRows: Move<Float32Array> = (
  from,
  to,
  rowStarts,
  generatedIds,
  tableStarts,
  ranks,
  slice,
  table,
) => {
  for (let row = from; row < to; row++) {
    const start = tableStarts[generatedIds[row]];
    const end = rowStarts[row + 1] - rowStarts[from];
    let k = rowStarts[row] - rowStarts[from];
    for (; k + 8 <= end; k += 8) {
      slice[k] = table[start + ranks[k]];
      slice[k + 1] = table[start + ranks[k + 1]];
      slice[k + 2] = table[start + ranks[k + 2]];
      slice[k + 3] = table[start + ranks[k + 3]];
      slice[k + 4] = table[start + ranks[k + 4]];
      slice[k + 5] = table[start + ranks[k + 5]];
      slice[k + 6] = table[start + ranks[k + 6]];
      slice[k + 7] = table[start + ranks[k + 7]];
    }
    for (; k < end; k++) slice[k] = table[start + ranks[k]];
  }
};

const addRows: Move<Float64Array> = (
  from,
  to,
  rowStarts,
  generatedIds,
  tableStarts,
  ranks,
  slice,
  totals,
) => {
  for (let row = from; row < to; row++) {
    const start = tableStarts[generatedIds[row]];
    const end = rowStarts[row + 1] - rowStarts[from];
    let k = rowStarts[row] - rowStarts[from];
    for (; k + 4 <= end; k += 4) {
      const a = start + ranks[k];
      const b = start + ranks[k + 1];
      const c = start + ranks[k + 2];
      const d = start + ranks[k + 3];
      totals[a] += slice[k];
      totals[b] += slice[k + 1];
      totals[c] += slice[k + 2];
      totals[d] += slice[k + 3];
    }
    for (; k < end; k++) totals[start + ranks[k]] += slice[k];
  }
};
