import type { PartitionIndex } from '../table/index-partition.js';
import { copyIn, wasm } from './wasm.js';

/** Copies `index` into the module and makes it the one at hand, which the result can do again. */
export function loadPartition(index: PartitionIndex): () => void {
  const [givenCount, longestSentence] = index.sizes;
  const pointers = [
    index.givenStarts,
    index.givenWords,
    index.generatedStarts,
    index.occurrenceStarts,
    index.occurrences,
    index.rowStarts,
    index.columns,
  ].map(copyIn);
  const select = (): void => {
    wasm.usePartition(index.rowStarts.length - 1, givenCount, longestSentence, ...pointers);
  };
  select();
  return select;
}
