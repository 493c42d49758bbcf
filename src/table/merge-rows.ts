// Adds the word pairs of some slices to a run of a table's rows.
import { firstAtLeast, type Arrays } from '../arrays/arrays.js';
import { further, readFrom, writeTo, type Place } from '../arrays/place.js';
import { inSpans } from '../kernels/in-spans.js';
import { defineKernel, task, type Task } from '../kernels/kernel.js';
import { allocate, bytesAt, copyIn, copyOut, wasm } from '../kernels/wasm.js';
import type { WordIds } from './index-partition.js';
import type { TableShape } from './shape.js';

/** A slice whose entries rest in blocks. The merge fills in its `ranks`, and sorts its `columns` by them. */
export type MergingSlice = WordIds & { rowStarts: Uint32Array; columns: Place; ranks: Place };

export type Rows = { fromRow: number; toRow: number };
type Settings = Rows & { givenCount: number };
type Merge = Record<'oldStarts' | 'oldColumns' | 'lengths', Uint32Array>;

const SLICE_ARRAYS = ['rowStarts', 'givenIds', 'generatedIds'] as const;

/** A rank is less than the size of the vocabulary. */
export function ranksFor(givenCount: number): typeof Uint16Array | typeof Uint32Array {
  return givenCount <= 2 ** 16 ? Uint16Array : Uint32Array;
}

/** Ranks and sorts the slices' entries, sets the rows' new `lengths`, and returns their `columns`. */
export function mergeTask(
  { rowStarts, columns, givenCount }: TableShape,
  slices: MergingSlice[],
  rows: Rows,
  lengths: Uint32Array,
): Task<{ columns: Uint32Array }> {
  const named = slices.flatMap((slice, k) =>
    SLICE_ARRAYS.map((name) => [`${name}${k}`, slice[name]]),
  );
  const inputs = { oldStarts: rowStarts, oldColumns: columns, lengths };
  return {
    ...task(mergeRows, { ...rows, givenCount }, [], {
      ...inputs,
      ...(Object.fromEntries(named) as Arrays),
    }),
    places: slices.flatMap((slice) => [slice.columns, slice.ranks]),
  };
}

function slicesIn(inputs: Arrays, places: readonly Place[]): MergingSlice[] {
  return Array.from({ length: places.length / 2 }, (_, k) => {
    const [rowStarts, givenIds, generatedIds] = SLICE_ARRAYS.map(
      (name) => inputs[`${name}${k}`] as Uint32Array,
    );
    return { rowStarts, givenIds, generatedIds, columns: places[2 * k], ranks: places[2 * k + 1] };
  });
}

export const mergeRows = defineKernel(
  'merge-rows',
  (settings: Settings, inputs: Merge, _, places) => {
    const { fromRow, toRow, givenCount } = settings;
    const { oldStarts, oldColumns, lengths } = inputs;
    const slices = slicesIn(inputs, places);
    const rankBytes = ranksFor(givenCount).BYTES_PER_ELEMENT;
    wasm.freeAll();
    wasm.prepareMerge(givenCount, slices.length, rankBytes);
    const parts = slices.map((slice) => loadRows(slice, settings, rankBytes));
    const old = oldColumns.subarray(oldStarts[fromRow], oldStarts[toRow]);
    const mostEntries = parts.reduce((sum, part) => sum + part.entries, old.length);
    const oldRows = [copyIn(oldStarts.subarray(fromRow, toRow + 1)), copyIn(old)] as const;
    const [newLengths, merged] = [allocate(4 * (toRow - fromRow)), allocate(4 * mostEntries)];
    let entries = 0;
    inSpans(0, toRow - fromRow, (from, to) => {
      entries = wasm.mergeRows(from, to, fromRow, ...oldRows, newLengths, merged);
    });
    copyOut(newLengths, lengths.subarray(fromRow, toRow));
    for (const part of parts) part.writeBack();
    return { columns: copyOut(merged, new Uint32Array(entries)) };
  },
);

/** Hands the module a slice's share of the rows. */
function loadRows(
  slice: MergingSlice,
  { fromRow, toRow }: Rows,
  rankBytes: number,
): { entries: number; writeBack: () => void } {
  const { generatedIds, rowStarts } = slice;
  const [first, last] = [firstAtLeast(generatedIds, fromRow), firstAtLeast(generatedIds, toRow)];
  const [start, entries] = [rowStarts[first], rowStarts[last] - rowStarts[first]];
  const [columns, ranks] = [allocate(2 * entries), allocate(rankBytes * entries)];
  readFrom(further(slice.columns, 2 * start), bytesAt(columns, 2 * entries));
  wasm.addSliceToMerge(
    last - first,
    copyIn(generatedIds.subarray(first, last)),
    copyIn(rowStarts.subarray(first, last + 1)),
    columns,
    ranks,
    copyIn(slice.givenIds),
  );
  return {
    entries,
    writeBack() {
      writeTo(further(slice.columns, 2 * start), [bytesAt(columns, 2 * entries)]);
      writeTo(further(slice.ranks, rankBytes * start), [bytesAt(ranks, rankBytes * entries)]);
    },
  };
}
