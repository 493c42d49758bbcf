// Copies a trained table's values into the layout of a new run.
import type { Arrays } from '../runtime/arrays/arrays.js';
import { sharedArray, sharedCopy } from '../runtime/arrays/shared-memory.js';
import { defineKernel } from '../runtime/kernels/kernel.js';
import type { Threads } from '../runtime/threads/threads.js';
import type { TableArrays } from './format.js';
import { vocabularyOf, type Layout, type TrainedTable } from './layout.js';
import { overRanges, visitRows, type Range } from './ranges.js';

export async function projectTable(
  threads: Threads,
  table: TrainedTable,
  arrays: Arrays,
  kinds: TableArrays,
  { given, generated, shape }: Layout,
): Promise<Arrays> {
  const ids = {
    given: sharedCopy(given.idsIn(vocabularyOf(table.given), 'find')),
    generated: sharedCopy(generated.idsIn(vocabularyOf(table.generated), 'find')),
  };
  const projected = { ...arrays };
  for (const [name, known] of Object.entries(arrays)) {
    const kind = kinds[name];
    if (!kind) continue;
    const { by, unseenWord, unseenPair = unseenWord } = kind;
    if (by !== 'entry') {
      projected[name] = Float32Array.from(ids[by], (id, word) =>
        id === 0 && word > 0 ? unseenWord : known[id],
      );
      continue;
    }
    const values = (projected[name] = sharedArray(Float32Array, shape.columns.length));
    const settings = { unseenWord, unseenPair, knownWords: table.givenCount };
    await overRanges(threads, values.length, projectRange, settings, {
      ...ids,
      rowStarts: shape.rowStarts,
      columns: shape.columns,
      values,
      knownStarts: table.rowStarts,
      knownColumns: table.columns,
      known: known as Float32Array,
    });
  }
  return projected;
}

type Indexes = 'given' | 'generated' | 'rowStarts' | 'columns' | 'knownStarts' | 'knownColumns';
type Projection = Record<Indexes, Uint32Array> & Record<'values' | 'known', Float32Array>;
type Unseen = { unseenWord: number; unseenPair: number; knownWords: number };

const projectRange = defineKernel(
  'project-range',
  (settings: Range & Unseen, arrays: Projection) => {
    const { unseenWord, unseenPair, knownWords } = settings;
    const { given, generated, columns, values, knownStarts, knownColumns, known } = arrays;
    // One more than a known word's last entry. It is in the current row if that is in its bounds.
    const entryAfter = new Uint32Array(knownWords);
    visitRows(arrays.rowStarts, settings, (row, from, to) => {
      const f = generated[row];
      const [start, end] = [knownStarts[f], knownStarts[f + 1]];
      for (let entry = start; entry < end; entry++) entryAfter[knownColumns[entry]] = entry + 1;
      for (let entry = from; entry < to; entry++) {
        const e = given[columns[entry]];
        const after = entryAfter[e];
        if (f === 0 || (e === 0 && columns[entry] > 0)) values[entry] = unseenWord;
        else values[entry] = after > start && after <= end ? known[after - 1] : unseenPair;
      }
    });
  },
);
