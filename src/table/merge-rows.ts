// Adds the word pairs of some slices to a run of a table's rows: first their ranks, which say how
// long the rows get, and then the rows themselves.
import { firstAtLeast, type Arrays } from '../arrays/arrays.js';
import { eachIndex } from '../arrays/each-index.js';
import { defineKernel } from '../kernels/kernel.js';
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
type Merge = { oldStarts: Uint32Array; oldColumns: Uint32Array };

const SLICE_ARRAYS = ['rowStarts', 'columns', 'givenIds', 'generatedIds', 'ranks'] as const;

/** The arrays of all the slices, as a task's inputs. */
export function namedByNumber(slices: MergingSlice[]): Arrays {
  return Object.fromEntries(
    slices.flatMap((slice, k) => SLICE_ARRAYS.map((name) => [`${name}${k}`, slice[name]])),
  );
}

/** Goes through the slices in step, from one generated word to the next. */
class SliceCursor {
  private readonly slices: MergingSlice[] = [];
  private readonly nextRows: number[];

  constructor(inputs: Arrays, fromRow: number) {
    for (let k = 0; `ranks${k}` in inputs; k++) {
      const arrays = SLICE_ARRAYS.map((name) => [name, inputs[`${name}${k}`]]);
      this.slices.push(Object.fromEntries(arrays) as MergingSlice);
    }
    this.nextRows = this.slices.map(({ generatedIds }) => firstAtLeast(generatedIds, fromRow));
  }

  /** Calls `visit` with each slice that has a row for `f`, and that row's entries. */
  visit(f: number, visit: (slice: MergingSlice, from: number, to: number) => void): void {
    const { slices, nextRows } = this;
    for (let k = 0; k < slices.length; k++) {
      const { generatedIds, rowStarts } = slices[k];
      const row = nextRows[k];
      if (row === generatedIds.length || generatedIds[row] !== f) continue;
      nextRows[k]++;
      visit(slices[k], rowStarts[row] | 0, rowStarts[row + 1] | 0);
    }
  }
}

/** Ranks and sorts the slices' entries, and sets the rows' new `lengths`. */
export const rankRows = defineKernel(
  'rank-rows',
  ({ fromRow, toRow, givenCount }: Rows, inputs: Merge & { lengths: Uint32Array }) => {
    const { oldStarts, oldColumns, lengths } = inputs;
    const cursor = new SliceCursor(inputs, fromRow);
    const ranking = new Ranking(givenCount);
    const place = ranking.place.bind(ranking);
    eachIndex(fromRow, toRow, (f) => {
      ranking.begin(oldColumns, oldStarts[f], oldStarts[f + 1]);
      cursor.visit(f, place);
      lengths[f] = ranking.length;
    });
    return {};
  },
);

/** Fills in the table's new `columns`. A slice's new words are the last of its sorted row. */
export const writeRows = defineKernel(
  'write-rows',
  ({ fromRow, toRow }: Rows, inputs: Merge & { starts: Uint32Array; table: Uint32Array }) => {
    const { oldStarts, oldColumns, starts, table } = inputs;
    const cursor = new SliceCursor(inputs, fromRow);
    eachIndex(fromRow, toRow, (f) => {
      const start = starts[f];
      const oldStart = oldStarts[f];
      let length = oldStarts[f + 1] - oldStart;
      for (let rank = 0; rank < length; rank++) table[start + rank] = oldColumns[oldStart + rank];
      cursor.visit(f, ({ columns, givenIds, ranks }, from, to) => {
        const added = from < to ? Math.max(0, ranks[to - 1] + 1 - length) : 0;
        const place = start + length - (to - added);
        for (let k = to - added; k < to; k++) table[place + k] = givenIds[columns[k]];
        length += added;
      });
    });
    return {};
  },
);

/** Numbers the entries of one row after another, in the order in which they first appear. */
class Ranking {
  private start = 0;
  private end = 0;
  /** One more than a word's last entry. It is in this row if that is past the row's start. */
  private readonly entryAfter: Int32Array;
  /** For sorting a slice's row: a bit for each rank that it has, and the word at that rank. */
  private readonly ranksSeen: Int32Array;
  private readonly wordAt: Uint16Array;

  constructor(givenCount: number) {
    this.entryAfter = new Int32Array(givenCount);
    this.ranksSeen = new Int32Array((givenCount >>> 5) + 1);
    this.wordAt = new Uint16Array(givenCount);
  }

  get length(): number {
    return this.end - this.start;
  }

  /** Starts the next row with the entries that it had. */
  begin(columns: Uint32Array, from: number, to: number): void {
    const { entryAfter } = this;
    let end = (this.start = this.end);
    for (let entry = from; entry < to; entry++) entryAfter[columns[entry]] = ++end;
    this.end = end;
  }

  place({ columns, givenIds, ranks }: MergingSlice, from: number, to: number): void {
    const { entryAfter, ranksSeen, wordAt, start, end } = this;
    this.end = markRanks(columns, givenIds, from, to, entryAfter, ranksSeen, wordAt, start, end);
    sortByRank(columns, ranks, from, to, ranksSeen, wordAt);
  }
}

// These loops take arrays alone, for the reason given in slices.ts.

/** Finds the ranks of a slice's entries in the row from `start` to `end`, and returns its new end. */
function markRanks(
  words: Uint16Array,
  givenIds: Uint32Array,
  from: number,
  to: number,
  entryAfter: Int32Array,
  ranksSeen: Int32Array,
  wordAt: Uint16Array,
  start: number,
  end: number,
): number {
  for (let k = from; k < to; k++) {
    const word = words[k];
    const e = givenIds[word];
    const known = entryAfter[e];
    // All ones for a new word. Half of them are, so a branch would often be mispredicted.
    const isNew = (known - start - 1) >> 31;
    end = (end - isNew) | 0;
    const after = (end & isNew) | (known & ~isNew);
    entryAfter[e] = after;
    const rank = (after - 1 - start) | 0;
    ranksSeen[rank >>> 5] |= 1 << rank;
    wordAt[rank] = word;
  }
  return end;
}

/** Sorting by rank lets every pass walk the table in order, which halves the time to move a slice. */
function sortByRank(
  words: Uint16Array,
  ranks: SlicePlaces['ranks'],
  from: number,
  to: number,
  ranksSeen: Int32Array,
  wordAt: Uint16Array,
): void {
  for (let k = from, group = 0; k < to; ranksSeen[group++] = 0) {
    for (let bits = ranksSeen[group]; bits !== 0; bits &= bits - 1) {
      const rank = (group << 5) | (31 - Math.clz32(bits & -bits));
      ranks[k] = rank;
      words[k++] = wordAt[rank];
    }
  }
}
