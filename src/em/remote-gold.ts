import type { Sentences } from '../corpus/corpus.js';
import { defineKernel } from '../kernels/kernel.js';
import type { GoldFile } from '../links/gold.js';
import {
  locateGold,
  partitionsOf,
  refuseLinksOutside,
  type Gold,
  type Starts,
} from '../links/place-gold.js';
import type { IndexedCorpus } from './indexed-corpus.js';

const startsOf = defineKernel(
  'sentence-starts',
  (_: null, { sourceStarts, targetStarts }: Sentences): Starts => ({
    sourceStarts: sourceStarts.slice(),
    targetStarts: targetStarts.slice(),
  }),
);

/** Like `placeGold`, where only the engine can read the partitions. */
export async function placeGoldOn(
  { corpus, engine }: IndexedCorpus,
  file: GoldFile,
): Promise<Gold> {
  const gold = locateGold(file, corpus.lines, 'the corpus');
  const partitions = partitionsOf(gold, corpus);
  let next = 0;
  for await (const starts of engine.map(partitions, {
    kernel: startsOf.name,
    settings: null,
    tables: [],
  })) {
    refuseLinksOutside(file, gold, partitions[next++], starts as Starts);
  }
  return gold;
}
