// Sets of word pairs: a partition's, a share's or a whole table's.
import { firstAtLeast } from '../arrays/arrays.js';
import { readPart, type Block } from '../arrays/block.js';
import { eachIndex } from '../arrays/each-index.js';
import { asShared, sharedArray } from '../arrays/shared-memory.js';
import { LexalignError } from '../errors.js';
import type { Columns } from '../kernels/generated.js';
import { allocate, bytesAt, copyIn, copyOut, wasm } from '../kernels/wasm.js';
import { defineKernel } from '../kernels/kernel.js';
import type { Threads } from '../threads/threads.js';
import { joined, overRanges, type Range } from './ranges.js';
import type { TableShape } from './shape.js';

/** Compressed rows over words of their own numbering. The two rising lists of ids name those words. */
export type WordPairs = Record<'rowStarts' | 'givenIds' | 'generatedIds', Uint32Array> & {
  columns: Uint16Array | Uint32Array;
};

/** A partition's pairs can leave their 16-bit `columns` in its index. */
type PairsToUnite = WordPairs | (Omit<WordPairs, 'columns'> & { index: Block });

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

/** Copies a range of the pairs into the module, where they are numbered from 0. */
export function loadColumns(pairs: PairsToUnite, { from, to }: Range): Columns {
  const ids = copyIn(pairs.givenIds);
  if ('columns' in pairs) {
    return wasm.newColumns(
      copyIn(pairs.columns.subarray(from, to)),
      pairs.columns.BYTES_PER_ELEMENT,
      ids,
    );
  }
  const pointer = allocate(2 * (to - from));
  readPart(pairs.index, 'columns', from, bytesAt(pointer, 2 * (to - from)));
  return wasm.newColumns(pointer, 2, ids);
}

/** The shape that holds every pair of the `sets`. It is the same however the pairs are shared out. */
export async function unite(
  threads: Threads,
  sets: readonly PairsToUnite[],
  { givenCount, generatedCount }: Sizes,
): Promise<TableShape> {
  const work = sharedArray(Float64Array, generatedCount + 1);
  await threads.call(measureRows, null, { sets, work });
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

/** Fills `work` with the pairs that the sets have before each row. */
const measureRows = defineKernel(
  'measure-rows',
  (_: null, { sets, work }: Omit<Uniting, 'lengths'>) => {
    for (const { rowStarts, generatedIds } of sets) {
      generatedIds.forEach((f, row) => (work[f + 1] += rowStarts[row + 1] - rowStarts[row]));
    }
    eachIndex(1, work.length, (f) => (work[f] += work[f - 1]));
  },
);

type Uniting = { sets: readonly PairsToUnite[]; work: Float64Array; lengths: Uint32Array };

/** Takes the rows that start in a range of the `work`, sets their `lengths`, and returns their columns. */
const uniteRange = defineKernel(
  'unite-range',
  ({ from, to, givenCount }: Range & { givenCount: number }, { sets, work, lengths }: Uniting) => {
    const [first, last] = [firstAtLeast(work, from), firstAtLeast(work, to)];
    wasm.freeAll();
    const parts = sets.map((set) => {
      const [row, end] = [first, last].map((f) => firstAtLeast(set.generatedIds, f));
      const range = { from: set.rowStarts[row], to: set.rowStarts[end] };
      return { ...set, row, start: range.from, address: loadColumns(set, range) };
    });
    const [words, list] = [wasm.newWordSet(givenCount), allocate(4 * (work[last] - work[first]))];
    let count = 0;
    eachIndex(first, last, (f) => {
      for (const part of parts) {
        const { generatedIds, rowStarts, start } = part;
        if (generatedIds[part.row] !== f) continue;
        wasm.addWords(
          words,
          part.address,
          rowStarts[part.row] - start,
          rowStarts[++part.row] - start,
        );
      }
      count += lengths[f] = wasm.takeWords(words, list + 4 * count);
    });
    return copyOut(list, new Uint32Array(count));
  },
);
