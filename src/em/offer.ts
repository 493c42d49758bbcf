// A task on its way to a thread. Either that thread takes it, or the pool takes it back.
import type { NumberArray } from '../arrays/arrays.js';
import type { Task } from '../kernels/kernel.js';

/** A message keeps only 32 bits of an array's offset and size in bytes, and says nothing of the rest. */
const MOST_MESSAGE_BYTES = 2 ** 32 - 1;

/** An array that reaches further travels as its buffer, with an empty array to show its type. */
interface FarArray {
  empty: NumberArray;
  buffer: ArrayBufferLike;
  byteOffset: number;
  length: number;
}

export interface Offer {
  task: Omit<Task, 'inputs'>;
  inputs: Record<string, NumberArray | FarArray>;
  taken: Int32Array;
}

type ArrayType = new (buffer?: ArrayBufferLike, offset?: number, length?: number) => NumberArray;

export function offerOf({ inputs, ...task }: Task): Offer {
  const taken = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  return { task, inputs: mapValues(inputs, toSend), taken };
}

/** True for the first caller alone, on whichever thread. */
export function take({ taken }: Offer): boolean {
  return Atomics.exchange(taken, 0, 1) === 0;
}

export function taskOf({ task, inputs }: Offer): Task {
  return { ...task, inputs: mapValues(inputs, asSent) };
}

function toSend(array: NumberArray): NumberArray | FarArray {
  const { buffer, byteOffset, byteLength, length } = array;
  if (byteOffset + byteLength <= MOST_MESSAGE_BYTES) return array;
  return { empty: new (array.constructor as ArrayType)(), buffer, byteOffset, length };
}

function asSent(array: NumberArray | FarArray): NumberArray {
  if (!('empty' in array)) return array;
  return new (array.empty.constructor as ArrayType)(array.buffer, array.byteOffset, array.length);
}

function mapValues<From, To>(
  record: Record<string, From>,
  change: (value: From) => To,
): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, change(value)]));
}
