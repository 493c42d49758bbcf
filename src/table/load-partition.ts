import type { Partition } from '../kernels/generated.js';
import type { PartitionIndex } from './index-partition.js';
import { lengthsOf } from './lengths.js';
import { inSpans } from '../kernels/in-spans.js';
import { copyAllIn, wasm } from '../kernels/wasm.js';

export interface LoadedPartition {
  readonly address: Partition;
  /** Room for a 32-bit value and for a 64-bit count of each given word, zero at first. */
  readonly dense: number;
  readonly counts: number;
  /** Calls `visit` with spans that cover its slice's rows. */
  overRows(visit: (from: number, to: number) => void): void;
}

/** The length of the longest given sentence. */
export function longestGiven({ lengthPairs }: Pick<PartitionIndex, 'lengthPairs'>): number {
  return lengthsOf(lengthPairs[lengthPairs.length - 1])[0];
}

/** Copies `index` into the module. */
export function loadPartition(index: PartitionIndex): LoadedPartition {
  const [givenCount, longest] = [index.givenIds.length, longestGiven(index)];
  const text = copyAllIn(index.givenStarts, index.givenWords, index.generatedStarts);
  const rows = copyAllIn(index.occurrenceStarts, index.occurrences, index.rowStarts, index.columns);
  return {
    address: wasm.newPartition(longest, index.order.length, ...text, ...rows),
    dense: wasm.newArray(givenCount),
    counts: wasm.newArray(2 * givenCount),
    // NULL generates nothing, so row 0 is empty.
    overRows: (visit) => inSpans(1, index.rowStarts.length - 1, visit),
  };
}
