import { readSync } from 'node:fs';
import { LexalignError } from '../errors.js';
import type { Arrays } from './arrays.js';
import { unpack } from './pack.js';
import type { FilePlace } from './scratch-file.js';

/**
 * Packed arrays that never change, in shared memory or in an open file. Any thread of this process
 * can read a block, and a remote worker caches it under its `id`.
 */
export interface Block<Contents extends Arrays = Arrays> {
  readonly id: string;
  readonly length: number;
  readonly place: Uint8Array | FilePlace;
  /** Never set: it only carries the type. */
  readonly contents?: Contents;
}

/** Supplies room to read a block into. */
export type Allocate = (length: number) => Uint8Array;

const MAX_READ_BYTES = 2 ** 30;

export function readBlockBytes(
  { place, length }: Block,
  allocate: Allocate = (size) => new Uint8Array(size),
): Uint8Array {
  if (place instanceof Uint8Array) return place;
  const bytes = allocate(length);
  for (let done = 0; done < length;) {
    const wanted = Math.min(length - done, MAX_READ_BYTES);
    const count = readSync(place.fd, bytes, done, wanted, place.offset + done);
    if (count === 0) throw new LexalignError('a file of partitions is cut short');
    done += count;
  }
  return bytes;
}

/** Reading a small block's directory again would take longer than working on it. */
const inMemory = new WeakMap<Uint8Array, Arrays>();

export function readBlock<Contents extends Arrays>(
  block: Block<Contents>,
  allocate?: Allocate,
): Contents {
  if (!(block.place instanceof Uint8Array))
    return unpack(readBlockBytes(block, allocate)) as Contents;
  const arrays = inMemory.get(block.place) ?? unpack(block.place);
  inMemory.set(block.place, arrays);
  return arrays as Contents;
}

/** One buffer that is used again and again, because fresh memory costs a page fault per 4 KiB. */
export function reusableBuffer(): Allocate {
  let buffer = new Uint8Array(0);
  return (length) => {
    if (buffer.length < length) buffer = new Uint8Array(2 * length);
    return buffer.subarray(0, length);
  };
}
