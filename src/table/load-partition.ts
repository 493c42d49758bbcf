import type { PartitionIndex } from './index-partition.js';
import { inSpans } from '../kernels/in-spans.js';
import { copyIn, wasm } from '../kernels/wasm.js';

export interface LoadedPartition {
  /** Room for a 32-bit value and for a 64-bit count of each given word, zero at first. */
  readonly dense: number;
  readonly counts: number;
  /** Makes this the partition at hand, and calls `visit` with spans that cover its slice's rows. */
  overRows(visit: (from: number, to: number) => void): void;
}

/** Copies `index` into the module. */
export function loadPartition(index: PartitionIndex): LoadedPartition {
  const [givenCount, longestSentence] = index.sizes;
  const count = index.order.length;
  const text = [index.givenStarts, index.givenWords, index.generatedStarts].map(copyIn);
  const pointers = [
    wasm.describeSentences(count, ...text),
    ...[index.occurrenceStarts, index.occurrences, index.rowStarts, index.columns].map(copyIn),
  ];
  const rows = index.rowStarts.length - 1;
  wasm.usePartition(longestSentence, count, ...pointers);
  return {
    dense: wasm.newArray(givenCount),
    counts: wasm.newArray(2 * givenCount),
    overRows(visit) {
      wasm.usePartition(longestSentence, count, ...pointers);
      // NULL generates nothing, so row 0 is empty.
      inSpans(1, rows, visit);
    },
  };
}
