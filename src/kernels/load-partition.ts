import type { PartitionIndex } from '../table/index-partition.js';
import { copyIn, wasm } from './wasm.js';

/** Copies `index` into the module's memory, and makes it the partition at hand. */
export function loadPartition(index: PartitionIndex): void {
  const [givenCount, longestSentence] = index.sizes;
  wasm.usePartition(
    index.rowStarts.length - 1,
    givenCount,
    longestSentence,
    ...[
      index.givenStarts,
      index.givenWords,
      index.generatedStarts,
      index.occurrenceStarts,
      index.occurrences,
      index.rowStarts,
      index.columns,
    ].map(copyIn),
  );
}
