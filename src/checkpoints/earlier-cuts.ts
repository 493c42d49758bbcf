// Up to format 2, a checkpoint's corpus was cut as one stream, across its shards, and with no room
// for the pieces of long pairs. Its hash and the order of its entries go by those cuts.
import { BlockStore } from '../arrays/block-store.js';
import { CorpusBuilder } from '../corpus/corpus-builder.js';
import type { Corpus } from '../corpus/corpus.js';
import { sentencesOf } from '../corpus/stored-lines.js';
import { wordsOf } from '../corpus/token-lines.js';

export async function withEarlierCuts<T>(
  corpus: Corpus,
  partitionCells: number | undefined,
  use: (corpus: Corpus) => Promise<T>,
): Promise<T> {
  const store = new BlockStore();
  try {
    const builder = new CorpusBuilder(store, { partitionCells, countsPieces: false });
    for (const partition of corpus.partitions) {
      builder.add({ words: wordsOf(corpus), sentences: sentencesOf(partition) });
    }
    return await use(builder.finish());
  } finally {
    store.close();
  }
}
