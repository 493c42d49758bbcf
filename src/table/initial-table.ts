import { sharedArray } from '../runtime/arrays/shared-memory.js';
import { ROWS_PER_PAUSE, withPauses } from '../runtime/arrays/with-pauses.js';
import type { Threads } from '../runtime/threads/threads.js';
import { normalize } from './normalize.js';
import { filled } from './ranges.js';
import type { TableShape } from './shape.js';

/** t(f|e) = 1/|D(e)|, where D(e) is the words that e meets (Simion et al., Fig. 3, line 3). */
export async function uniformTable(threads: Threads, shape: TableShape): Promise<Float32Array> {
  return tableFrom(
    threads,
    shape,
    await filled(threads, sharedArray(Float64Array, shape.columns.length), 1),
  );
}

/** Each entry's draw comes from the seed and its two words, so no order of storage matters. */
export async function randomTable(
  threads: Threads,
  shape: TableShape,
  seed: number,
): Promise<Float32Array> {
  const { rowStarts, columns } = shape;
  const draws = sharedArray(Float64Array, columns.length);
  await withPauses(rowStarts.length - 1, ROWS_PER_PAUSE, (from, to) => {
    for (let f = from; f < to; f++) {
      const rowSeed = scramble(scramble(seed) + f);
      for (let entry = rowStarts[f]; entry < rowStarts[f + 1]; entry++) {
        draws[entry] = 1 + scramble(rowSeed ^ scramble(columns[entry]));
      }
    }
  });
  return tableFrom(threads, shape, draws);
}

async function tableFrom(
  threads: Threads,
  shape: TableShape,
  weights: Float64Array,
): Promise<Float32Array> {
  const t = sharedArray(Float32Array, weights.length);
  await normalize(threads, shape, weights, t);
  return t;
}

/** Spreads each bit of a 32-bit number over all the others, with MurmurHash3's constants. */
function scramble(value: number): number {
  let x = (value + 0x9e3779b9) | 0;
  x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (x ^ (x >>> 16)) >>> 0;
}
