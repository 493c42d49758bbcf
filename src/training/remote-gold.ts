import { BlockStore } from '../runtime/arrays/block-store.js';
import type { Partition } from '../text/corpus/corpus.js';
import { LexalignError } from '../errors.js';
import { CONTEXT_LINES } from '../text/links/fit.js';
import type { GoldFile } from '../text/links/gold.js';
import { covers, type Gold } from '../text/links/gold-lines.js';
import { placesOf } from '../text/links/gold-places.js';
import { placeGold } from '../text/links/place-gold.js';
import { copyPartitions } from './copy-lines.js';
import type { IndexedCorpus } from './indexed-corpus.js';

/** Like `placeGold`, where only the engine can read the partitions. It fetches those that it needs. */
export async function placeGoldOn(
  { corpus, engine }: IndexedCorpus,
  file: GoldFile,
  onWarning?: (message: string) => void,
): Promise<Gold> {
  // Gold that has tokens may have to look for them anywhere.
  const places = file.tokens
    ? undefined
    : placesOf(file, { name: 'the corpus', lines: corpus.lines });
  const needed = corpus.partitions.filter(
    (own) =>
      own.firstLine < CONTEXT_LINES ||
      own === corpus.partitions.at(-1) ||
      (places?.some(({ gold }) => covers(gold, own)) ?? true),
  );
  const [store, partitions] = [new BlockStore(), [] as Partition[]];
  try {
    for await (const sentences of copyPartitions(engine, needed)) {
      const { firstLine, lines, longest } = needed[partitions.length];
      partitions.push({ firstLine, lines, longest, sentences: store.put(sentences) });
    }
    const gold = placeGold(file, { ...corpus, partitions }, { onWarning });
    if (!gold.positions) return gold;
    throw new LexalignError(
      `${file.name} has other tokens than the corpus; with --in-place, give the flags for raw text that make them`,
    );
  } finally {
    store.close();
  }
}
