// A partition's index goes into blocks as soon as it is made, so that no batch of them fills the memory.
import { asShared } from '../arrays/arrays.js';
import { placeOf, readBlock, type Block } from '../arrays/block.js';
import type { BlockStore } from '../arrays/block-store.js';
import { offsetOf, pack, totalLength } from '../arrays/pack.js';
import { further, writeTo, type Place } from '../arrays/place.js';
import { release } from '../arrays/release.js';
import type { Sentences } from '../corpus/corpus.js';
import type { Runner } from '../em/runner.js';
import { defineKernel, task } from '../kernels/kernel.js';
import { AS_WRITTEN, indexPartition } from './index-partition.js';
import type { Direction, Forms, PartitionIndex, WordIds } from './index-partition.js';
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

/** Has a thread of this process make an index and store it, so that its arrays never leave that thread. */
export async function keepIndexByTask(
  store: BlockStore,
  local: Runner,
  sentences: Block<Sentences>,
  direction: Direction,
): Promise<KeptIndex> {
  let written!: Written;
  const index = await store.putByTask<PartitionIndex>(async (place) => {
    const write = task(writeIndex, direction, sentences, AS_WRITTEN);
    written = await local.run({ ...write, places: [place] });
    return written.bytes[0];
  });
  const { bytes, ...words } = written;
  return { index, words: store.put(words), columns: further(index.place, bytes[1]) };
}

/** `bytes` are those of the index, and those before its columns. */
type Written = PartitionWords & { bytes: Float64Array };

export const writeIndex = defineKernel(
  'write-index',
  (direction: Direction, sentences: Sentences & Forms, blocks, places): Written => {
    const { givenIds, generatedIds, ...index } = indexPartition.run(
      direction,
      sentences,
      blocks,
      places,
    );
    const pieces = pack(index);
    writeTo(places[0], pieces);
    const bytes = Float64Array.of(totalLength(pieces), offsetOf(index, 'columns'));
    const { lengths, rowStarts, ...large } = index;
    release(large);
    return { givenIds, generatedIds, lengths, rowStarts, bytes };
  },
);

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
