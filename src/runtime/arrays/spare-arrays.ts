// Shared arrays that are needed again in each pass. A fresh one costs a fault for each page, and brings on a collection.
import type { NumberArray } from './arrays.js';
import { sharedArray, type ArrayType } from './shared-memory.js';

const LEAST_BYTES = 2 ** 19;

/** They are held weakly, so any collection frees them. */
let spares: { buffer: WeakRef<ArrayBufferLike>; bytes: number }[] = [];

/** A shared array whose contents are arbitrary. */
export function spareArray<T extends NumberArray>(Type: ArrayType<T>, length: number): T {
  const wanted = length * Type.BYTES_PER_ELEMENT;
  spares = spares.filter(({ buffer }) => buffer.deref());
  // A table that is pruned shrinks a little in each pass.
  const at = spares.findIndex(({ bytes }) => wanted <= bytes && bytes < 1.5 * wanted);
  if (at < 0) return sharedArray(Type, length);
  return new Type(spares.splice(at, 1)[0].buffer.deref() as ArrayBuffer, 0, length);
}

/** For an array from `spareArray` that nothing will read again, on any thread. */
export function giveBack({ buffer, byteLength: bytes }: NumberArray): void {
  if (bytes >= LEAST_BYTES) spares.push({ buffer: new WeakRef(buffer), bytes });
}
