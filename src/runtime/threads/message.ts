// A task on its way to a thread.
import { mapArrays, type NumberArray } from '../arrays/arrays.js';
import { collectionsSoFar, followCollections, typeOf } from '../arrays/shared-memory.js';
import { callKernel } from '../kernels/kernel.js';

/** A message keeps only 32 bits of an array's offset and size in bytes, and says nothing of the rest. */
const MOST_MESSAGE_BYTES = 2 ** 32 - 1;

export interface Message {
  kernel: string;
  settings: unknown;
  inputs: unknown;
  /** An array that reaches further travels as its buffer. An empty array of its type takes its place. */
  far: Map<NumberArray, [buffer: ArrayBuffer, byteOffset: number, length: number]>;
  collections: number;
}

export function messageOf(kernel: string, settings: unknown, given: unknown): Message {
  const far: Message['far'] = new Map();
  const inputs = mapArrays(given, (array) => {
    const { buffer, byteOffset, byteLength, length } = array;
    if (byteOffset + byteLength <= MOST_MESSAGE_BYTES) return array;
    const empty = array.slice(0, 0);
    far.set(empty, [buffer as ArrayBuffer, byteOffset, length]);
    return empty;
  });
  return { kernel, settings, inputs, far, collections: collectionsSoFar() };
}

export function answer({ kernel, settings, inputs, far, collections }: Message): unknown {
  followCollections(collections);
  const restore = (array: NumberArray): NumberArray => {
    const place = far.get(array);
    return place ? new (typeOf(array))(...place) : array;
  };
  return callKernel(kernel, settings, mapArrays(inputs, restore));
}
