// Arrays that threads see without a copy, and the one place that steers the garbage collector.
//
// V8 does not count shared buffers as memory in use, and frees one only when every thread that saw
// it has collected. So the thread that allocates them collects by their size, and the others follow.
import { addressLimitBytes, freeAddressBytes } from '../files/machine-limits.js';
import { outOfMemory } from '../files/out-of-memory.js';
import { garbageCollector, RETURNED_BYTES, SharedMemory, type Collect } from '../files/platform.js';
import { copyBytes, piecesOf, type NumberArray } from './arrays.js';

const COLLECT_EVERY_BYTES = 2 ** 24;
/** A server's heap is slow to collect, so each collection is followed by this many times its time. */
const REST = 10;
const SERVER_COLLECTS_EVERY_MS = 30_000;
/** Well under the 64 MiB of buffers at which V8 would collect the whole heap. */
const MOST_SHORT_LIVED_BYTES = 2 ** 22;

const LEAST_RESERVED_BYTES = 2 ** 19;
/** Under `ulimit -v`, large arrays leave this much to the heaps, whose own failure aborts the process. */
const [LARGE_BYTES, HEAP_ROOM_BYTES] = [2 ** 21, 2 ** 26];

let addressLimit: number | undefined;
let collect: Collect | undefined;
let collections = 0;
/** The first collection comes late, so that a small run has none. */
let bytesSinceCollection = -3 * COLLECT_EVERY_BYTES;
let restUntilMs = 0;
let shortLivedBytes = 0;

function collector(): Collect {
  return (collect ??= garbageCollector());
}

export function collectGarbage(): void {
  const started = performance.now();
  collector()();
  restUntilMs = performance.now() + REST * (performance.now() - started);
  collections++;
  bytesSinceCollection = 0;
}

/** After a step of a run, whose leavings no later allocation may come to collect. A small table leaves too little. */
export function collectAfterStep(): void {
  if (bytesSinceCollection >= COLLECT_EVERY_BYTES / 2) collectGarbage();
}

/** A run that has needed no collection so far is too small for one. */
export function collectIfLarge(): void {
  if (collections > 0) collectGarbage();
}

/** For buffers that outlast a quick collection. */
export function noteLongLived(bytes: number): void {
  bytesSinceCollection += bytes;
  if (bytesSinceCollection >= COLLECT_EVERY_BYTES && performance.now() >= restUntilMs)
    collectGarbage();
}

/** For buffers that only pass through, as gRPC's do. A quick collection of young objects frees them. */
export function noteShortLived(bytes: number): void {
  if ((shortLivedBytes += bytes) < MOST_SHORT_LIVED_BYTES) return;
  collector()({ type: 'minor' });
  shortLivedBytes = 0;
}

/**
 * Frees an array that nothing will read again, and that has a buffer of its own. Having waited for its turn,
 * it would outlast quick collections. Its memory moves to a new object, which does not.
 */
export function discard({ buffer }: NumberArray): void {
  structuredClone(buffer, { transfer: [buffer as ArrayBuffer] });
}

/** Goes to a thread with each task, for `followCollections`. */
export function collectionsSoFar(): number {
  return collections;
}

export function followCollections(count: number): void {
  if (count > collections) collectGarbage();
  collections = count;
}

/** An idle server allocates nothing, and would keep its last tables for ever. */
export function collectWhenIdle(isIdle: () => boolean): void {
  setInterval(() => {
    if (isIdle()) collectGarbage();
  }, SERVER_COLLECTS_EVERY_MS).unref();
}

export interface ArrayType<T extends NumberArray = NumberArray> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBuffer, byteOffset?: number, length?: number): T;
}

export function typeOf<T extends NumberArray>(array: T): ArrayType<T> {
  return array.constructor as ArrayType<T>;
}

/**
 * glibc keeps what is freed in pieces of up to 32 MiB, which was a fifth of a run's memory. Asking for
 * more than that costs only addresses.
 */
export function reservedFor(bytes: number): number {
  if (bytes < LEAST_RESERVED_BYTES || (addressLimit ??= addressLimitBytes()) < Infinity)
    return bytes;
  return Math.max(bytes, RETURNED_BYTES);
}

function leaveRoomForHeaps(bytes: number): void {
  if (bytes < LARGE_BYTES || (addressLimit ??= addressLimitBytes()) === Infinity) return;
  const fits = (): boolean => freeAddressBytes() >= bytes + HEAP_ROOM_BYTES;
  if (!fits()) collectGarbage();
  if (!fits()) throw outOfMemory();
}

/**
 * Zeroed, and its pages take memory only once they are written. Tables must be such arrays.
 * Its buffer may be longer than it is.
 */
export function sharedArray<T extends NumberArray>(Type: ArrayType<T>, length: number): T {
  const bytes = length * Type.BYTES_PER_ELEMENT;
  noteLongLived(bytes);
  leaveRoomForHeaps(bytes);
  return new Type(new SharedMemory(reservedFor(bytes)) as never, 0, length);
}

export function sharedCopy<T extends NumberArray>(array: T): T {
  const copy = sharedArray(typeOf(array), array.length);
  const targets = piecesOf(copy);
  piecesOf(array).forEach((piece, k) => copyBytes(piece, targets[k]));
  return copy;
}

export function asShared<T extends NumberArray>(array: T): T {
  return array.buffer instanceof SharedMemory ? array : sharedCopy(array);
}
