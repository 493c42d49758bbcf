// The entry point of kernels.wasm. Files in this folder are AssemblyScript, not TypeScript.
export { usePartition } from './partition';
export { useScoring } from './scoring';
export { multiplyAll, raiseAll } from './vector';
export { chooseLinks, countLinks } from './word-by-word';

export function allocate(bytes: usize): usize {
  return heap.alloc(bytes);
}

export function freeAll(): void {
  heap.reset();
}

export function exp(x: f64): f64 {
  return Math.exp(x);
}

export function log(x: f64): f64 {
  return Math.log(x);
}
