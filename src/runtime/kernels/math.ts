// JavaScript leaves the last bits of Math.exp and Math.log to the engine. These are the same everywhere.
import { copyIn, copyOut, wasm } from './wasm.js';

export const { exp, log } = wasm;

export function logistic(x: number): number {
  return 1 / (1 + exp(-x));
}

/** Replaces each x by exp ψ(x). It frees the module's memory. */
export function applyExpDigamma(values: Float32Array): void {
  wasm.freeAll();
  const pointer = copyIn(values);
  wasm.expDigammaAll(pointer, values.length);
  copyOut(pointer, values);
}

/** The `n`th root of each value, or the logarithm of that. */
export function rootsOf(values: Float32Array, n: number, form?: 'log'): Float32Array {
  const pointer = copyIn(values);
  wasm.takeRoots(pointer, values.length, n, form === 'log');
  return copyOut(pointer, new Float32Array(values.length));
}
