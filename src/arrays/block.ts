import type { Arrays } from './arrays.js';
import { offsetOf, unpack } from './pack.js';
import { further, readFrom, type Place } from './place.js';

/**
 * Packed arrays in shared memory or in an open file, which never change once their maker hands them
 * on. Any thread of this process can read a block, and a remote worker caches it under its `id`.
 */
export interface Block<Contents extends Arrays = Arrays> {
  readonly id: string;
  readonly length: number;
  readonly place: Place;
  /** Never set: it only carries the type. */
  readonly contents?: Contents;
}

/** Supplies room to read a block into. */
export type Allocate = (length: number) => Uint8Array;

export function readBlockBytes(
  { place, length }: Block,
  allocate: Allocate = (size) => new Uint8Array(size),
): Uint8Array {
  return place instanceof Uint8Array ? place : readFrom(place, allocate(length));
}

/** Where an array lies in a block that was made from `contents`. Only a block's maker may write there. */
export function placeOf<Contents extends Arrays>(
  block: Block<Contents>,
  contents: Contents,
  name: keyof Contents & string,
): Place {
  return further(block.place, offsetOf(contents, name));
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
