import type { Sentences } from '../corpus/corpus.js';
import { defineKernel } from '../kernels/kernel.js';
import type { GoldFile } from '../links/gold.js';
import { partitionsOf, type Gold } from '../links/gold-lines.js';
import { placesOf } from '../links/gold-places.js';
import { chooseGold, lengthsIn, type Lengths, type Starts } from '../links/place-gold.js';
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
  onWarning?: (message: string) => void,
): Promise<Gold> {
  const places = placesOf(file, { name: 'the corpus', lines: corpus.lines });
  const pass = { kernel: startsOf.name, settings: null, tables: [] };
  const lengths: Lengths[][] = [];
  for (const { gold } of places) {
    const [partitions, found] = [partitionsOf(gold, corpus), [] as Lengths[][]];
    for await (const starts of engine.map(partitions, pass))
      found.push(lengthsIn(gold, partitions[found.length], starts as Starts));
    lengths.push(found.flat());
  }
  return chooseGold(file, places, lengths, onWarning);
}
