// Puts a partition's index into blocks as soon as it is made, so that no batch of them fills the memory.
import { asShared } from '../arrays/arrays.js';
import { placeOf, reusableBuffer, type Block } from '../arrays/block.js';
import type { BlockStore } from '../arrays/block-store.js';
import { release } from '../arrays/release.js';
import type { PartitionIndex, WordIds } from './index-partition.js';
import type { PartitionWords } from './layout.js';
import { ranksFor, type MergingSlice, type SlicePlaces } from './merge-rows.js';

/** `index` and `places` are finished once `slice` has been merged. */
export interface KeptIndex {
  index: Block<PartitionIndex>;
  words: Block<PartitionWords>;
  places: Block<SlicePlaces>;
  sliceLength: number;
  slice: MergingSlice;
}

export function indexKeeper(
  store: BlockStore,
  givenCount: number,
): (indexed: PartitionIndex & WordIds) => Promise<KeptIndex> {
  const Ranks = ranksFor(givenCount);
  const zeros = reusableBuffer();
  return async ({ givenIds, generatedIds, ...index }) => {
    const { rowStarts, lengths } = index;
    const sliceLength = index.columns.length;
    const { buffer } = zeros(sliceLength * Ranks.BYTES_PER_ELEMENT);
    const places = {
      ranks: new Ranks(buffer as ArrayBuffer, 0, sliceLength),
      rowStarts,
      generatedIds,
    };
    const words = store.put({ givenIds, generatedIds, lengths });
    const [indexBlock, placesBlock] = await Promise.all([
      store.putInBackground(index),
      store.putInBackground<SlicePlaces>(places),
    ]);
    const slice = {
      rowStarts: asShared(rowStarts),
      givenIds: asShared(givenIds),
      generatedIds: asShared(generatedIds),
      columns: placeOf(indexBlock, index, 'columns'),
      ranks: placeOf(placesBlock, places, 'ranks'),
    };
    release(index);
    return { index: indexBlock, words, places: placesBlock, sliceLength, slice };
  };
}
