import type { SlicePairs, SlicePlaces, TableShape } from './shape.js';

/** The table's row as it grows: its entries are `columns[start, end)`. */
export class GrowingRow {
  start = 0;
  end = 0;
  /** One more than a word's last entry. It is in this row if that is past the row's start. */
  private readonly entryAfter: Uint32Array;
  /** For sorting a slice's row: a bit for each rank that it has, and the word at that rank. */
  private readonly ranksSeen: Int32Array;
  private readonly wordAt: Uint16Array;

  constructor(
    private readonly columns: Uint32Array,
    givenCount: number,
  ) {
    this.entryAfter = new Uint32Array(givenCount);
    this.ranksSeen = new Int32Array((givenCount >>> 5) + 1);
    this.wordAt = new Uint16Array(givenCount);
  }

  /** Starts the next row with the entries that it has in `old`. */
  begin(old: TableShape, f: number): void {
    const { columns, entryAfter } = this;
    let end = (this.start = this.end);
    for (let entry = old.rowStarts[f], stop = old.rowStarts[f + 1]; entry < stop; entry++) {
      columns[end] = old.columns[entry];
      entryAfter[old.columns[entry]] = ++end;
    }
    this.end = end;
  }

  /**
   * Appends the new words of a slice's row. It sorts that row by rank and notes the ranks, so that
   * every pass walks the table in order, which halves the time to move a slice.
   */
  place(
    { rowStarts, columns: words, givenIds }: SlicePairs,
    row: number,
    ranks: SlicePlaces['ranks'],
  ): void {
    const { columns, entryAfter, ranksSeen, wordAt, start } = this;
    let { end } = this;
    const stop = rowStarts[row + 1];
    for (let k = rowStarts[row]; k < stop; k++) {
      const e = givenIds[words[k]];
      if (entryAfter[e] <= start) {
        columns[end] = e;
        entryAfter[e] = ++end;
      }
      const rank = entryAfter[e] - 1 - start;
      ranksSeen[rank >>> 5] |= 1 << rank;
      wordAt[rank] = words[k];
    }
    this.end = end;
    for (let k = rowStarts[row], group = 0; k < stop; ranksSeen[group++] = 0) {
      for (let bits = ranksSeen[group]; bits !== 0; bits &= bits - 1) {
        const rank = 32 * group + 31 - Math.clz32(bits & -bits);
        ranks[k] = rank;
        words[k++] = wordAt[rank];
      }
    }
  }
}
