// A partition's index goes into blocks as soon as it is made, so that no batch of them fills the memory.
import { asShared } from '../arrays/arrays.js';
import { placeOf, readBlock, type Block } from '../arrays/block.js';
import type { BlockStore } from '../arrays/block-store.js';
import type { Place } from '../arrays/place.js';
import type { PartitionIndex, WordIds } from './index-partition.js';
import type { PartitionWords } from './layout.js';
import { ranksFor, type MergingSlice } from './merge-rows.js';

/** The index is finished once a merge has sorted its `columns`. */
export interface KeptIndex {
  index: Block<PartitionIndex>;
  words: Block<PartitionWords>;
  columns: Place;
}

export async function keepIndex(
  store: BlockStore,
  { givenIds, generatedIds, ...arrays }: PartitionIndex & WordIds,
): Promise<KeptIndex> {
  const { lengths, rowStarts } = arrays;
  const words = store.put({ givenIds, generatedIds, lengths, rowStarts });
  const index = await store.putInBackground(arrays);
  return { index, words, columns: placeOf(index, arrays, 'columns') };
}

/** Reserves room for the slice's ranks, which its merge fills in. */
export function prepareMerge(
  store: BlockStore,
  { words, columns }: KeptIndex,
  givenCount: number,
): MergingSlice {
  const { givenIds, generatedIds, rowStarts } = readBlock(words);
  const entries = rowStarts[rowStarts.length - 1];
  return {
    rowStarts: asShared(rowStarts),
    givenIds: asShared(givenIds),
    generatedIds: asShared(generatedIds),
    columns,
    ranks: store.reserve(entries * ranksFor(givenCount).BYTES_PER_ELEMENT),
  };
}
