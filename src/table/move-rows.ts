// The loops that move values between a table and a slice of it.

type Ranks = Uint16Array | Uint32Array;

/** Moves the slice's rows `[from, to)`. Its `ranks` and its values start at the first of them. */
export type Move<Table> = (
  from: number,
  to: number,
  rowStarts: Uint32Array,
  generatedIds: Uint32Array,
  tableStarts: Uint32Array,
  ranks: Ranks,
  slice: Float32Array,
  table: Table,
) => void;

// The loops take arrays alone: code that reads a task's object is thrown away when such objects die.
// Taking several entries a turn measures a quarter faster.

export const gatherRows: Move<Float32Array> = (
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

export const addRows: Move<Float64Array> = (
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
