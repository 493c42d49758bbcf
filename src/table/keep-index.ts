// A partition's index goes into blocks as soon as it is made, so that no batch of them fills the memory.
import { asShared } from '../arrays/arrays.js';
import { placeOf, readBlock, reusableBuffer, type Block } from '../arrays/block.js';
import type { BlockStore } from '../arrays/block-store.js';
import type { Place } from '../arrays/place.js';
import type { PartitionIndex, WordIds } from './index-partition.js';
import type { PartitionWords } from './layout.js';
import { ranksFor, type MergingSlice, type SlicePlaces } from './merge-rows.js';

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

/** It only gives the ranks their size, so it takes no memory. */
const untouched = reusableBuffer();

/** Makes the block of a slice's places, whose ranks a merge of `slice` fills in. */
export function prepareMerge(
  store: BlockStore,
  { words, columns }: KeptIndex,
  givenCount: number,
): { places: Block<SlicePlaces>; slice: MergingSlice } {
  const { givenIds, generatedIds, rowStarts } = readBlock(words);
  const [Ranks, entries] = [ranksFor(givenCount), rowStarts[rowStarts.length - 1]];
  const { buffer } = untouched(entries * Ranks.BYTES_PER_ELEMENT);
  const arrays = { ranks: new Ranks(buffer as ArrayBuffer, 0, entries), rowStarts, generatedIds };
  const places = store.put<SlicePlaces>(arrays, 'ranks');
  const slice = {
    rowStarts: asShared(rowStarts),
    givenIds: asShared(givenIds),
    generatedIds: asShared(generatedIds),
    columns,
    ranks: placeOf(places, arrays, 'ranks'),
  };
  return { places, slice };
}
