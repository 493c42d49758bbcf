// Sets of word pairs: a partition's, a share's or a whole table's.
import { firstAtLeast } from '../runtime/arrays/arrays.js';
import { readPart, type Block } from '../runtime/arrays/block.js';
import { eachIndex } from '../runtime/arrays/each-index.js';
import { asShared, sharedArray } from '../runtime/arrays/shared-memory.js';
import { LexalignError } from '../errors.js';
import type { Columns } from '../runtime/kernels/generated.js';
import { defineKernel } from '../runtime/kernels/kernel.js';
import { allocate, bytesAt, copyIn, copyOut, wasm } from '../runtime/kernels/wasm.js';
import type { Threads } from '../runtime/threads/threads.js';
import { joined, overRanges, type Range } from './ranges.js';
import type { TableShape } from './shape.js';

/** Compressed rows over words of their own numbering. The two rising lists of ids name those words. */
export type WordPairs = Record<'rowStarts' | 'givenIds' | 'generatedIds', Uint32Array> & {
  columns: Uint16Array | Uint32Array;
};

/** A partition's pairs can leave their 16-bit `columns` in its index. */
type PairsToUnite = WordPairs | (Omit<WordPairs, 'columns'> & { index: Block });

/** A count for each pair of a set. Its rows need not rise. */
export type PairCounts = WordPairs & { counts: Float32Array | Float64Array };

/** A count for each entry of a shape. */
export interface CountedShape {
  readonly shape: TableShape;
  readonly counts: Float64Array;
}

/** The sizes of a table's two vocabularies, NULL included. */
export interface Sizes {
  readonly givenCount: number;
  readonly generatedCount: number;
}

const MOST_ENTRIES = 2 ** 32 - 1;
/** Uniting has short ranges, since each takes 18 bytes a pair of a thread's memory, which never shrinks. */
const LEAST_UNITED_PAIRS = 2 ** 16;

export function pairsOfShape({ rowStarts, columns, givenCount }: TableShape): WordPairs {
  const [givenIds, generatedIds] = [givenCount, rowStarts.length - 1].map((count) => {
    const ids = sharedArray(Uint32Array, count);
    eachIndex(0, count, (id) => (ids[id] = id));
    return ids;
  });
  return { rowStarts: asShared(rowStarts), columns: asShared(columns), givenIds, generatedIds };
}

export function pairCountsOf({ shape, counts }: CountedShape): PairCounts {
  return { ...pairsOfShape(shape), counts };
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
  sizes: Sizes,
): Promise<TableShape> {
  return (await addPairCounts(threads, sets, sizes)).shape;
}

/**
 * Unites the `sets`, and adds up the counts of those that have any. Each count is first rounded to
 * `grid`, so that the sums are exact in any order.
 */
export async function addPairCounts(
  threads: Threads,
  sets: readonly (PairsToUnite | PairCounts)[],
  { givenCount, generatedCount }: Sizes,
  grid = 0,
): Promise<CountedShape> {
  const work = sharedArray(Float64Array, generatedCount + 1);
  await threads.call(measureRows, null, { sets, work });
  const rowStarts = sharedArray(Uint32Array, generatedCount + 1);
  const inputs = { sets, work, lengths: rowStarts.subarray(1) };
  const parts = await overRanges(
    threads,
    work[generatedCount],
    uniteRange,
    { givenCount, grid },
    inputs,
    LEAST_UNITED_PAIRS,
  );
  if (parts.reduce((sum, { columns }) => sum + columns.length, 0) > MOST_ENTRIES) {
    throw new LexalignError(
      'the corpus has more than 2³² distinct word pairs; cut its words into subwords, or split it',
    );
  }
  eachIndex(0, generatedCount, (f) => (rowStarts[f + 1] += rowStarts[f]));
  const columns = joined(
    Uint32Array,
    parts.map((part) => part.columns),
  );
  const counts = joined(
    Float64Array,
    parts.map((part) => part.counts),
  );
  return { shape: { rowStarts, columns, givenCount }, counts };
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

interface Uniting {
  sets: readonly (PairsToUnite | PairCounts)[];
  work: Float64Array;
  lengths: Uint32Array;
}

/** Takes the rows that start in a range of the `work`, sets their `lengths`, and returns their entries. */
const uniteRange = defineKernel(
  'unite-range',
  (settings: Range & { givenCount: number; grid: number }, { sets, work, lengths }: Uniting) => {
    const { givenCount, grid } = settings;
    const [first, last] = [firstAtLeast(work, settings.from), firstAtLeast(work, settings.to)];
    wasm.freeAll();
    const parts = sets.map((set) => {
      const { generatedIds, rowStarts } = set;
      const [row, end] = [first, last].map((f) => firstAtLeast(generatedIds, f));
      const [start, to] = [rowStarts[row], rowStarts[end]];
      const bytes = 'counts' in set ? set.counts.BYTES_PER_ELEMENT : 0;
      const counts = 'counts' in set ? copyIn(set.counts.subarray(start, to)) : 0;
      const columns = loadColumns(set, { from: start, to });
      return { generatedIds, rowStarts, row, start, columns, counts, bytes };
    });
    const isCounted = parts.some(({ bytes }) => bytes > 0);
    const most = work[last] - work[first];
    const [words, list] = [wasm.newWordSet(givenCount), allocate(4 * most)];
    const [sums, counts] = isCounted ? [wasm.newArray(2 * givenCount), allocate(8 * most)] : [0, 0];
    const shift = 1.5 * 2 ** 52 * grid;
    let count = 0;
    eachIndex(first, last, (f) => {
      for (const part of parts) {
        if (part.generatedIds[part.row] !== f) continue;
        const from = part.rowStarts[part.row] - part.start;
        const to = part.rowStarts[++part.row] - part.start;
        if (part.bytes === 0) wasm.addWords(words, part.columns, from, to);
        else
          wasm.addCountedWords(words, part.columns, from, to, part.counts, part.bytes, shift, sums);
      }
      lengths[f] = wasm.takeWords(words, list + 4 * count);
      if (isCounted) wasm.takeSums(list + 4 * count, lengths[f], sums, counts + 8 * count);
      count += lengths[f];
    });
    return {
      columns: copyOut(list, sharedArray(Uint32Array, count)),
      counts: copyOut(counts, sharedArray(Float64Array, isCounted ? count : 0)),
    };
  },
);
