// Checks of arrays that came over the wire.
import type { NumberArray } from '../src/runtime/arrays/arrays.js';

/** Whether `starts` cuts `total` items into consecutive runs of at most `longest`. */
export function cutsUp(starts: Uint32Array, total: number, longest = total): boolean {
  if (starts.at(0) !== 0 || starts.at(-1) !== total) return false;
  for (let k = 1; k < starts.length; k++) {
    if (starts[k] < starts[k - 1] || starts[k] - starts[k - 1] > longest) return false;
  }
  return true;
}

/** Looks at exponents' bits, which takes one kind of loop for both sizes of float. */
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
