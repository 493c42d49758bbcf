// Finds the entries of a table that are worth keeping.
import type { Arrays } from '../runtime/arrays/arrays.js';
import { NULL_WORD } from '../text/corpus/vocabulary.js';
import { defineKernel } from '../runtime/kernels/kernel.js';
import type { Threads } from '../runtime/threads/threads.js';
import { entryArrays, type EntryArray, type Probabilities, type TableArrays } from './format.js';
import { joined, overRanges, visitRows, type Range } from './ranges.js';
import type { TableShape } from './shape.js';

export type Cutoff = Probabilities & { readonly least: number };

/**
 * A pair is dead if it has the values of one that the table does not hold. With a `cutoff`, so is a
 * pair of less probability, unless it is NULL's: a token must always have somewhere to go.
 */
export async function liveEntries(
  threads: Threads,
  { rowStarts, columns }: TableShape,
  arrays: Arrays,
  kinds: TableArrays,
  cutoff?: Cutoff,
): Promise<Uint32Array> {
  const inputs = { rowStarts, columns, arrays: Object.values(entryArrays(arrays, kinds)), cutoff };
  return joined(Uint32Array, await overRanges(threads, columns.length, liveRange, {}, inputs));
}

type Inputs = Omit<TableShape, 'givenCount'> & { arrays: EntryArray[]; cutoff?: Cutoff };

const liveRange = defineKernel('live-range', (range: Range, inputs: Inputs) => {
  const { rowStarts, columns, arrays, cutoff } = inputs;
  const isLive = new Uint8Array(range.to - range.from);
  for (const { values, absent } of arrays) {
    markOthers(values.subarray(range.from, range.to), Math.fround(absent), isLive);
  }
  if (cutoff) {
    visitRows(rowStarts, range, (f, from, to) => {
      for (let entry = from; entry < to; entry++) {
        if (!passes(cutoff, entry, columns[entry], f)) isLive[entry - range.from] = 0;
      }
    });
  }
  return listMarked(isLive, range.from);
});

// Which pairs are live is hard to predict, so these two loops have no branch.
function markOthers(values: Float32Array, usual: number, marks: Uint8Array): void {
  for (let k = 0; k < values.length; k++) marks[k] |= +(values[k] !== usual);
}

function listMarked(marks: Uint8Array, first: number): Uint32Array {
  const list = new Uint32Array(marks.length);
  let count = 0;
  for (let k = 0; k < marks.length; k++) {
    list[count] = first + k;
    count += marks[k];
  }
  return list.subarray(0, count);
}

function passes({ values, factors, least }: Cutoff, entry: number, e: number, f: number): boolean {
  const factor = factors ? Math.max(factors[0][e], factors[1][f]) : 1;
  return e === NULL_WORD || values[entry] * factor >= least;
}
