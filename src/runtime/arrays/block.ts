import { copyBytes, piecesOf, type Arrays, type NumberArray } from './arrays.js';
import { directoryOf, unpack, type Listed } from './pack.js';
import { readFromFile, type FilePlace } from './scratch-file.js';
import { sharedArray, type ArrayType } from './shared-memory.js';

/** Where bytes rest: in shared memory, or in an open file. */
export type Place = Uint8Array | FilePlace;

/**
 * Packed arrays that never change. Any thread of this process can read a block, and a remote worker
 * keeps it under its `id`.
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

const MOST_HEADER_BYTES = 4096;

export function readBlockBytes(
  { place, length }: Block,
  allocate: Allocate = (size) => new Uint8Array(size),
): Uint8Array {
  return place instanceof Uint8Array ? place : readInto(allocate(length), place, 0);
}

export function readBlock<Contents extends Arrays>(
  block: Block<Contents>,
  allocate?: Allocate,
): Contents {
  return unpack(readBlockBytes(block, allocate)) as Contents;
}

/** Copies some of a block's arrays into shared memory. The block may be of any size. */
export function readShared<Contents extends Arrays, Name extends keyof Contents & string>(
  block: Block<Contents>,
  names: readonly Name[],
): Pick<Contents, Name> {
  const arrays: Arrays = {};
  for (const name of names) {
    const { Type, length, offset } = listedIn(block, name);
    const array = (arrays[name] = sharedArray(Type as ArrayType, length));
    piecesOf(array).reduce((at, piece) => at + readInto(piece, block.place, at).length, offset);
  }
  return arrays as Pick<Contents, Name>;
}

/** Fills `bytes` with one of a block's arrays, from its item `first` on. */
export function readPart(block: Block, name: string, first: number, bytes: Uint8Array): void {
  const { Type, offset } = listedIn(block, name);
  readInto(bytes, block.place, offset + first * Type.BYTES_PER_ELEMENT);
}

function listedIn({ place, length }: Block, name: string): Listed {
  const header = readInto(new Uint8Array(Math.min(length, MOST_HEADER_BYTES)), place, 0);
  return directoryOf(header).filter((listed) => listed.name === name)[0];
}

function readInto(bytes: Uint8Array, place: Place, at: number): Uint8Array {
  if (place instanceof Uint8Array) copyBytes(place.subarray(at, at + bytes.length), bytes);
  else readFromFile(place.fd, place.offset + at, bytes);
  return bytes;
}

/** One buffer that is used again and again, because fresh memory costs a page fault per 4 KiB. */
export function reusableBuffer(): Allocate {
  let buffer = new Uint8Array(0);
  return (length) => {
    if (buffer.length < length) buffer = new Uint8Array(2 * length);
    return buffer.subarray(0, length);
  };
}

/** Views room from `allocate` as an array, whose contents are arbitrary. */
export function arrayIn<T extends NumberArray>(
  allocate: Allocate,
  Type: ArrayType<T>,
  length: number,
): T {
  return new Type(allocate(length * Type.BYTES_PER_ELEMENT).buffer as ArrayBuffer, 0, length);
}
