// Checks of arrays that came over the wire.
import { z } from 'zod';
import type { NumberArray } from '../src/runtime/arrays/arrays.js';

export const U32 = z.instanceof(Uint32Array);

export const NOT_FINITE = 'it holds a number that is not finite';

/** A vocabulary. */
export const WORDS = z
  .looseObject({ bytes: z.instanceof(Uint8Array), starts: U32 })
  .refine(({ bytes, starts }) => cutsUp(starts, bytes.length), 'its offsets are out of range');

/** Whether `starts` cuts `total` items into consecutive spans of at most `longest`. */
export function cutsUp(starts: Uint32Array, total: number, longest = total): boolean {
  if (starts.at(0) !== 0 || starts.at(-1) !== total) return false;
  for (let k = 1; k < starts.length; k++) {
    if (starts[k] < starts[k - 1] || starts[k] - starts[k - 1] > longest) return false;
  }
  return true;
}

/** Tests the bits of each exponent, so that one loop serves both sizes of float. */
export function allFinite(array: NumberArray): boolean {
  if (!(array instanceof Float32Array || array instanceof Float64Array)) return true;
  const words = new Int32Array(array.buffer, array.byteOffset, array.byteLength / 4);
  const [stride, exponent] = array instanceof Float32Array ? [1, 0x7f800000] : [2, 0x7ff00000];
  for (let k = stride - 1; k < words.length; k += stride) {
    if ((words[k] & exponent) === exponent) return false;
  }
  return true;
}

export function allBelow(values: Uint32Array, bound: number): boolean {
  for (let k = 0; k < values.length; k++) if (values[k] >= bound) return false;
  return true;
}
