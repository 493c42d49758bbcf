import { sharedArray } from '../runtime/arrays/shared-memory.js';
import type { Vocabulary } from '../text/corpus/vocabulary.js';
import type { TrainedTable } from './layout.js';
import type { View } from './view.js';

/** A table from a list: entry k joins `es[k]` and `fs[k]`. The values of a repeated pair add up. */
export function tableOfEntries(
  view: View,
  given: Vocabulary,
  generated: Vocabulary,
  es: Uint32Array,
  fs: Uint32Array,
  values: Float32Array,
): { table: TrainedTable; weights: Float32Array } {
  const ends = new Uint32Array(generated.size + 1);
  for (let k = 0; k < values.length; k++) ends[fs[k] + 1]++;
  for (let f = 1; f < ends.length; f++) ends[f] += ends[f - 1];
  const order = new Uint32Array(values.length);
  for (let k = 0; k < values.length; k++) order[ends[fs[k]]++] = k;

  const rowStarts = sharedArray(Uint32Array, generated.size + 1);
  const columns = sharedArray(Uint32Array, values.length);
  const weights = sharedArray(Float32Array, values.length);
  const entryAfter = new Uint32Array(given.size);
  for (let f = 0, next = 0, entries = 0; f < generated.size; rowStarts[++f] = entries) {
    for (; next < ends[f]; next++) {
      const e = es[order[next]];
      if (entryAfter[e] <= rowStarts[f]) {
        columns[entries] = e;
        entryAfter[e] = ++entries;
      }
      weights[entryAfter[e] - 1] += values[order[next]];
    }
  }
  const words = { given: given.toArrays(), generated: generated.toArrays() };
  return { table: { view, ...words, rowStarts, columns, givenCount: given.size }, weights };
}
