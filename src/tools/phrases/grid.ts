// The links inside a pair of m source and n target words, as m × n bits among a record's values.
import { MAX_PHRASE_LENGTH } from './options.js';

/** The bits in each value: four of the 7-bit bytes that a sorted list stores. */
const BITS = 28;

export function gridLength(m: number, n: number): number {
  return ((m * n + BITS - 1) / BITS) | 0;
}

/** The grid starts at `values[at]`. */
export function setLink(values: Int32Array, at: number, m: number, i: number, j: number): void {
  const bit = j * m + i;
  values[at + ((bit / BITS) | 0)] |= 1 << (bit % BITS);
}

/** A grid's links, by target position and then by source position. */
export class LinkList {
  readonly source = new Uint8Array(MAX_PHRASE_LENGTH ** 2);
  readonly target = new Uint8Array(MAX_PHRASE_LENGTH ** 2);
  length = 0;

  read(values: Int32Array, at: number, m: number, n: number): this {
    this.length = 0;
    for (let k = 0; k < gridLength(m, n); k++) {
      for (let bits = values[at + k]; bits !== 0; bits &= bits - 1) {
        const bit = k * BITS + 31 - Math.clz32(bits & -bits);
        this.source[this.length] = bit % m;
        this.target[this.length++] = (bit / m) | 0;
      }
    }
    return this;
  }
}
