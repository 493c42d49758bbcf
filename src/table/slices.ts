// Moves values between a table and some partitions' slices of it, in place. The slices walk the table
// side by side, so that what one brings into the cache serves the others too.
import { bytesOf, copyBytes, firstAtLeast, type Arrays } from '../arrays/arrays.js';
import { reusableBuffer } from '../arrays/block.js';
import { further, readFrom, type Place } from '../arrays/place.js';
import { defineKernel, type Kernel, type Task } from '../kernels/kernel.js';
import { wasm } from '../kernels/wasm.js';
import { updateInChunks } from './chunks.js';
import type { Layout, PartitionWords } from './layout.js';
import { ranksFor } from './merge-rows.js';
import { addRows, gatherRows, type Move } from './move-rows.js';

export interface Slice {
  partition: number;
  values: Float32Array;
}

/** One of `bands` runs of a table's rows, which hold about as many of its entries each. */
export type Band = { band: number; bands: number };

type Settings = Band & { givenCount: number };
type Inputs<Table> = Arrays & { tableStarts: Uint32Array; table: Table };
type Placed = PartitionWords & { values: Float32Array; ranks: Place };

/** So many ranks stay in cache between their reading and their use. */
const RANKS_PER_READ = 2 ** 16;

const roomForRanks = reusableBuffer();

export const gatherSlices = defineMove<Float32Array>('gather-slices', gatherRows, (table, values) =>
  copyBytes(bytesOf(table), bytesOf(values)),
);

/** Each entry gets its counts in the order of the slices. */
export const addSlices = defineMove<Float64Array>('add-slices', addRows, (totals, values) => {
  wasm.freeAll();
  updateInChunks({ from: 0, to: values.length }, [totals, values], (pointers, _, length) =>
    wasm.addEach(pointers[0], pointers[1], length),
  );
});

export function moveTask<Table extends Float32Array | Float64Array>(
  kernel: Kernel<Settings, Inputs<Table>>,
  { shape, words, ranks }: Layout,
  table: Table,
  slices: readonly Slice[],
  band: Band,
): Task {
  const inputs: Arrays = { table, tableStarts: shape.rowStarts };
  slices.forEach(({ values }, k) => (inputs[`slice${k}`] = values));
  return {
    kernel: kernel.name,
    settings: { ...band, givenCount: shape.givenCount },
    blocks: slices.map(({ partition }) => words[partition]),
    inputs,
    places: slices.map(({ partition }) => ranks[partition]),
  };
}

/** `moveAll` takes like runs of a table and of a slice that is all of it, as a small corpus's is. */
function defineMove<Table extends Float32Array | Float64Array>(
  name: string,
  move: Move<Table>,
  moveAll: (table: Table, values: Float32Array) => void,
): Kernel<Settings, Inputs<Table>> {
  return defineKernel(name, ({ band, bands, givenCount }, inputs, words, ranks) => {
    const { table, tableStarts } = inputs;
    const slices = words.map(
      (arrays, k) => ({ ...arrays, values: inputs[`slice${k}`], ranks: ranks[k] }) as Placed,
    );
    const [first, last] = [band, band + 1].map((k) =>
      firstAtLeast(tableStarts, (k / bands) * table.length),
    );
    for (let from = first, to; from < last; from = to) {
      to = last;
      for (const slice of slices) to = Math.min(to, endOfRead(slice, from));
      for (const slice of slices) {
        if (slice.values.length === table.length) {
          const entries = [tableStarts[from], tableStarts[to]];
          moveAll(table.subarray(...entries) as Table, slice.values.subarray(...entries));
        } else moveRows(move, table, tableStarts, slice, from, to, givenCount);
      }
    }
    return {};
  });
}

/** The table's row at which one read of the slice's ranks ends, if it starts at row `from`. */
function endOfRead({ rowStarts, generatedIds }: Placed, from: number): number {
  const start = rowStarts[firstAtLeast(generatedIds, from)];
  return generatedIds.at(firstAtLeast(rowStarts, start + RANKS_PER_READ)) ?? Infinity;
}

/** Moves what the slice has of the table's rows `[fromRow, toRow)`. */
function moveRows<Table>(
  move: Move<Table>,
  table: Table,
  tableStarts: Uint32Array,
  { rowStarts, generatedIds, values, ranks: allRanks }: Placed,
  fromRow: number,
  toRow: number,
  givenCount: number,
): void {
  const Ranks = ranksFor(givenCount);
  const [from, to] = [firstAtLeast(generatedIds, fromRow), firstAtLeast(generatedIds, toRow)];
  const [start, entries] = [rowStarts[from], rowStarts[to] - rowStarts[from]];
  const room = roomForRanks(entries * Ranks.BYTES_PER_ELEMENT);
  readFrom(further(allRanks, start * Ranks.BYTES_PER_ELEMENT), room);
  const ranks = new Ranks(room.buffer as ArrayBuffer, 0, entries);
  move(from, to, rowStarts, generatedIds, tableStarts, ranks, values.subarray(start), table);
}
