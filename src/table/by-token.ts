// Goes between a partition's tokens and their words. Arrays by token stay in the module's memory, so
// these functions take and return their addresses.
import { allocate, copyIn, copyOut, wasm } from '../runtime/kernels/wasm.js';
import type { LoadedSide } from './index-partition.js';

/** For each token, the product of its word's factors in all the `views` of one side. */
export function productsOfTokens(views: readonly [LoadedSide, factors: Float32Array][]): number {
  const [[{ tokens }]] = views;
  const products = allocate(4 * tokens);
  wasm.fillAll(products, tokens, 1);
  for (const [{ words }, factors] of views)
    wasm.multiplyByWords(words, tokens, copyIn(factors), products);
  return products;
}

export function sumByWord({ words, tokens, wordCount }: LoadedSide, values: number): Float64Array {
  const sums = wasm.newArray(2 * wordCount);
  wasm.sumByWord(words, tokens, values, sums);
  return copyOut(sums, new Float64Array(wordCount));
}

export function classesOfTokens({ words, tokens }: LoadedSide, classOf: Float32Array): number {
  const classes = allocate(tokens);
  wasm.classesOfTokens(words, tokens, copyIn(classOf), classes);
  return classes;
}

export function addWordsToLines(
  { starts, words }: LoadedSide,
  values: Float32Array,
  totals: Float64Array,
): void {
  const pointer = copyIn(totals);
  wasm.addWordsToLines(starts, totals.length, words, copyIn(values), pointer);
  copyOut(pointer, totals);
}
