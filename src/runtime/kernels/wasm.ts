// Loads the WebAssembly module, once per thread, and moves arrays in and out of its memory.
import { bytesOf, copyBytes, type NumberArray } from '../arrays/arrays.js';
import { outOfMemory } from '../files/out-of-memory.js';
import { fromBase64 } from '../files/platform.js';
import { BINARY, type Exports } from './generated.js';

/** Node's types leave WebAssembly to the DOM library, which the rest of the code must not see. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Exports };
};

export const wasm: Exports = load();

// The first time that memory grows, V8 throws away all the code that it has optimised for typed arrays.
wasm.allocate(2 ** 20);

function load(): Exports {
  const module = new WebAssembly.Module(fromBase64(BINARY));
  try {
    return new WebAssembly.Instance(module).exports;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw outOfMemory('start Node with --disable-wasm-trap-handler', error);
  }
}

/** Vector loops read and write up to this far past an array's end. */
const OVERSHOOT_BYTES = 32;

/** Room that lasts until `wasm.freeAll()`. Its overshoot is zero; the rest is not cleared. */
export function allocate(bytes: number): number {
  const pointer = wasm.allocate(bytes + OVERSHOOT_BYTES) >>> 0;
  bytesAt(pointer + bytes, OVERSHOOT_BYTES).fill(0);
  return pointer;
}

export function copyIn(array: NumberArray): number {
  const pointer = allocate(array.byteLength);
  copyTo(pointer, array);
  return pointer;
}

export function copyAllIn<T extends NumberArray[]>(...arrays: T): { [K in keyof T]: number } {
  return arrays.map(copyIn) as { [K in keyof T]: number };
}

/** A view that lasts until the module's memory next grows. */
export function bytesAt(pointer: number, length: number): Uint8Array {
  return new Uint8Array(wasm.memory.buffer, pointer, length);
}

export function copyTo(pointer: number, array: NumberArray): void {
  copyBytes(bytesOf(array), bytesAt(pointer, array.byteLength));
}

/** Fills `array` from `pointer`, and returns it. */
export function copyOut<T extends NumberArray>(pointer: number, array: T): T {
  copyBytes(bytesAt(pointer, array.byteLength), bytesOf(array));
  return array;
}
