// Sets of word pairs: a partition's, a share's or a whole table's.
import { firstAtLeast } from '../arrays/arrays.js';
import { eachIndex } from '../arrays/each-index.js';
import { asShared, sharedArray } from '../arrays/shared-memory.js';
import { LexalignError } from '../errors.js';
import { defineKernel } from '../kernels/kernel.js';
import type { Threads } from '../threads/threads.js';
import { joined, overRanges, type Range } from './ranges.js';
import type { TableShape } from './shape.js';

/** Compressed rows over words of their own numbering. The two rising lists of ids name those words. */
export type WordPairs = Record<'rowStarts' | 'givenIds' | 'generatedIds', Uint32Array> & {
  columns: Uint16Array | Uint32Array;
};

/** The sizes of a table's two vocabularies, NULL included. */
export interface Sizes {
  readonly givenCount: number;
  readonly generatedCount: number;
}

const MOST_ENTRIES = 2 ** 32 - 1;

export function pairsOfShape({ rowStarts, columns, givenCount }: TableShape): WordPairs {
  const [givenIds, generatedIds] = [givenCount, rowStarts.length - 1].map((count) => {
    const ids = sharedArray(Uint32Array, count);
    eachIndex(0, count, (id) => (ids[id] = id));
    return ids;
  });
  return { rowStarts: asShared(rowStarts), columns: asShared(columns), givenIds, generatedIds };
}

/** The shape that holds every pair of the `sets`. It is the same however the pairs are shared out. */
export async function unite(
  threads: Threads,
  sets: readonly WordPairs[],
  { givenCount, generatedCount }: Sizes,
): Promise<TableShape> {
  const work = sharedArray(Float64Array, generatedCount + 1);
  for (const { rowStarts, generatedIds } of sets) {
    generatedIds.forEach((f, row) => (work[f + 1] += rowStarts[row + 1] - rowStarts[row]));
  }
  eachIndex(0, generatedCount, (f) => (work[f + 1] += work[f]));
  const rowStarts = sharedArray(Uint32Array, generatedCount + 1);
  const inputs = { sets, work, lengths: rowStarts.subarray(1) };
  const parts = await overRanges(threads, work[generatedCount], uniteRange, { givenCount }, inputs);
  if (parts.reduce((sum, { length }) => sum + length, 0) > MOST_ENTRIES) {
    throw new LexalignError(
      'the corpus has more than 2³² distinct word pairs; cut its words into subwords, or split it',
    );
  }
  eachIndex(0, generatedCount, (f) => (rowStarts[f + 1] += rowStarts[f]));
  return { rowStarts, columns: joined(parts), givenCount };
}

/** Takes the rows that start in a range of the `work`, sets their `lengths`, and returns their columns. */
const uniteRange = defineKernel(
  'unite-range',
  (
    { from, to, givenCount }: Range & { givenCount: number },
    {
      sets,
      work,
      lengths,
    }: { sets: readonly WordPairs[]; work: Float64Array; lengths: Uint32Array },
  ) => {
    const [first, last] = [firstAtLeast(work, from), firstAtLeast(work, to)];
    const nextRows = sets.map(({ generatedIds }) => firstAtLeast(generatedIds, first));
    const words = new SortedSet(givenCount);
    const columns = new Uint32Array(work[last] - work[first]);
    let end = 0;
    eachIndex(first, last, (f) => {
      sets.forEach(({ generatedIds, rowStarts, columns, givenIds }, k) => {
        if (generatedIds[nextRows[k]] !== f) return;
        words.addAll(columns, rowStarts[nextRows[k]], rowStarts[++nextRows[k]], givenIds);
      });
      lengths[f] = words.moveTo(columns, end) - end;
      end += lengths[f];
    });
    return columns.subarray(0, end);
  },
);

/** A bit for each word, and a bit for each 32 of those, so that a short row is quickly found. */
class SortedSet {
  private readonly bits: Int32Array;
  private readonly groups: Int32Array;

  constructor(size: number) {
    this.bits = new Int32Array((size >> 5) + 1);
    this.groups = new Int32Array((size >> 10) + 1);
  }

  addAll(columns: WordPairs['columns'], from: number, to: number, ids: Uint32Array): void {
    const { bits, groups } = this;
    for (let k = from; k < to; k++) {
      const word = ids[columns[k]];
      bits[word >> 5] |= 1 << word;
      groups[word >> 10] |= 1 << (word >> 5);
    }
  }

  /** Empties the set into `list` from `at`, in rising order, and returns the list's end. */
  moveTo(list: Uint32Array, at: number): number {
    const { bits, groups } = this;
    for (let group = 0; group < groups.length; group++) {
      for (let used = groups[group]; used !== 0; used &= used - 1) {
        const k = (group << 5) + lowestBit(used);
        for (let left = bits[k]; left !== 0; left &= left - 1)
          list[at++] = (k << 5) + lowestBit(left);
        bits[k] = 0;
      }
      groups[group] = 0;
    }
    return at;
  }
}

function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}
