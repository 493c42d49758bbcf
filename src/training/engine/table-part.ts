// The part of a table that one share of many needs, and the way back for that share's counts.
import { asShared } from '../../runtime/arrays/shared-memory.js';
import { defineKernel } from '../../runtime/kernels/kernel.js';
import type { EntryArray } from '../../table/format.js';
import { locateAll } from '../../table/locate.js';
import { overRanges, type Range } from '../../table/ranges.js';
import { shapeAt, valuesAt, type TableShape } from '../../table/shape.js';
import type { Threads } from '../../runtime/threads/threads.js';
import type { PassTable } from './engine.js';
import { placesFrom } from '../../runtime/arrays/arrays.js';
import { addTo, type ExactSum, type PartialSum } from './exact-sum.js';

export interface TablePart {
  /** The table's entries that the share meets, in rising order. */
  readonly entries: Uint32Array;
  /** Whether the table has all the share's pairs. Their values then travel without keys. */
  readonly isComplete: boolean;
}

export async function partOf(
  threads: Threads,
  table: TableShape,
  share: TableShape,
): Promise<TablePart> {
  const entries = await locateAll(threads, share, table, 'entries');
  return { entries, isComplete: entries.length === share.columns.length };
}

/** The same part of a table that keeps only the `kept` entries. */
export async function partAfterPruning(
  threads: Threads,
  { entries }: TablePart,
  kept: Uint32Array,
): Promise<TablePart> {
  return {
    entries: asShared(await threads.call(renumberEntries, null, { entries, kept })),
    isComplete: false,
  };
}

const renumberEntries = defineKernel(
  'renumber-entries',
  (_: null, { entries, kept }: Record<'entries' | 'kept', Uint32Array>) => {
    const renumbered = new Uint32Array(Math.min(entries.length, kept.length));
    let count = 0;
    for (let entry = 0, k = 0; entry < kept.length && k < entries.length; entry++) {
      while (k < entries.length && entries[k] < kept[entry]) k++;
      if (entries[k] === kept[entry]) renumbered[count++] = entry;
    }
    return renumbered.subarray(0, count);
  },
);

/** The table's values in that part, with their keys if the share cannot know them. */
export async function cutOut(
  threads: Threads,
  { shape, byEntry }: PassTable,
  { entries, isComplete }: TablePart,
): Promise<{ byEntry: Record<string, EntryArray>; shape?: TableShape }> {
  if (entries.length === shape.columns.length)
    return { byEntry, shape: isComplete ? undefined : shape };
  const cut: Record<string, EntryArray> = {};
  for (const [name, { values, absent }] of Object.entries(byEntry)) {
    cut[name] = { values: await valuesAt(threads, values, entries), absent };
  }
  return { byEntry: cut, shape: isComplete ? undefined : await shapeAt(threads, shape, entries) };
}

/** Adds a share's sum at these `entries`, or else place by place. */
export async function addPartial(
  threads: Threads,
  sum: ExactSum,
  { totals, remainders, places }: PartialSum,
  entries?: Uint32Array,
): Promise<void> {
  await overRanges(threads, totals.length, addRange, {}, { sum, values: totals, places: entries });
  const at = entries ? await valuesAt(threads, entries, places) : places;
  await overRanges(threads, at.length, addRange, {}, { sum, values: remainders, places: at });
}

const addRange = defineKernel(
  'add-range',
  ({ from, to }: Range, inputs: { sum: ExactSum; values: Float64Array; places?: Uint32Array }) => {
    const places = inputs.places?.subarray(from, to) ?? placesFrom(from, to);
    addTo(inputs.sum, { values: inputs.values.subarray(from, to), places });
  },
);
