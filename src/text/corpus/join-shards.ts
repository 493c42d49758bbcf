import type { BlockStore } from '../../runtime/arrays/block-store.js';
import { DEFAULT_PARTITION_CELLS, recut } from './corpus-builder.js';
import type { Corpus, Partition, Sentences } from './corpus.js';
import type { KeptText } from './kept-text.js';
import { hasRareWords } from './rare-words.js';
import type { ReadShard } from './read-shard.js';
import { addFault, type Fault } from './skipped-lines.js';
import { Vocabulary } from './vocabulary.js';

export interface ShardedCorpus extends Corpus {
  readonly shardLines: readonly number[];
  readonly faults: readonly Fault[];
  readonly text?: KeptText;
  /** The corpus as its shards were cut, if it has since been cut as one file. */
  readonly byShard?: Corpus;
}

/** For each cell of a partition. That is about six partitions, or by default 200,000 pairs. */
const MOST_JOINED_BYTES = 2;

/**
 * Each partition costs time in each pass, however few its lines. So a small corpus of several shards is
 * cut again, as one file would be. A large one is not, since on a cluster that would be a serial step.
 */
export async function asOneFile(
  corpus: ShardedCorpus,
  linesOf: (corpus: Corpus) => Iterable<Sentences> | AsyncIterable<Sentences>,
  store: BlockStore,
  partitionCells = DEFAULT_PARTITION_CELLS,
): Promise<ShardedCorpus> {
  const bytes = corpus.partitions.reduce((sum, { sentences }) => sum + sentences.length, 0);
  const isLarge = bytes > MOST_JOINED_BYTES * partitionCells;
  if (corpus.shardLines.length === 1 || isLarge || hasRareWords(corpus)) return corpus;
  const joined = await recut(linesOf(corpus), store, { words: corpus, partitionCells });
  return { ...corpus, ...joined, byShard: corpus };
}

/** Makes one corpus of shards. Their partitions stay as they are, with a map of their ids. */
export async function joinShards(
  shards: AsyncIterable<ReadShard>,
  store: BlockStore,
  onWords?: (words: Pick<Corpus, 'source' | 'target'>) => void,
): Promise<ShardedCorpus> {
  const [partitions, shardLines, faults]: [Partition[], number[], Fault[]] = [[], [], []];
  let [source, target, lines, pairs] = [new Vocabulary(), new Vocabulary(), 0, 0];
  for await (const shard of shards) {
    let ids: Partition['ids'];
    if (lines === 0) ({ source, target } = shard);
    else
      ids = store.put({
        source: shard.source.idsIn(source, 'add'),
        target: shard.target.idsIn(target, 'add'),
      });
    onWords?.({ source, target });
    for (const own of shard.partitions)
      partitions.push({ ...own, firstLine: lines + own.firstLine, ids });
    for (const { cause, count, first } of shard.faults) addFault(faults, cause, count, first);
    shardLines.push(shard.lines);
    lines += shard.lines;
    pairs += shard.pairs;
  }
  return { source, target, partitions, lines, pairs, shardLines, faults };
}
