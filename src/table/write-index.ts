// A thread of this process makes an index and stores it, so that its large arrays never leave that thread.
import type { Block } from '../arrays/block.js';
import type { BlockStore } from '../arrays/block-store.js';
import { offsetOf, pack, totalLength } from '../arrays/pack.js';
import { further, writeTo } from '../arrays/place.js';
import { release } from '../arrays/release.js';
import type { Sentences } from '../corpus/corpus.js';
import type { Runner } from '../em/runner.js';
import { defineKernel, task } from '../kernels/kernel.js';
import { AS_WRITTEN, indexPartition } from './index-partition.js';
import type { Direction, Forms, PartitionIndex } from './index-partition.js';
import type { KeptIndex } from './keep-index.js';
import type { PartitionWords } from './layout.js';

type Written = PartitionWords & Record<'byteLength' | 'columnsOffset', Float64Array>;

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
    return written.byteLength[0];
  });
  const { givenIds, generatedIds, lengths, rowStarts, columnsOffset } = written;
  const words = store.put({ givenIds, generatedIds, lengths, rowStarts });
  return { index, words, columns: further(index.place, columnsOffset[0]) };
}

export const writeIndex = defineKernel(
  'write-index',
  (direction: Direction, sentences: Sentences & Forms, _, [place]): Written => {
    const { givenIds, generatedIds, ...index } = indexPartition.run(direction, sentences, [], []);
    const pieces = pack(index);
    writeTo(place, pieces);
    const byteLength = Float64Array.of(totalLength(pieces));
    const columnsOffset = Float64Array.of(offsetOf(index, 'columns'));
    const { lengths, rowStarts, ...large } = index;
    release(large);
    return { givenIds, generatedIds, lengths, rowStarts, byteLength, columnsOffset };
  },
);
