import type { BlockStore } from '../../runtime/arrays/block-store.js';
import type { Corpus, Partition } from './corpus.js';
import type { KeptText } from './kept-text.js';
import type { ReadShard } from './read-shard.js';
import { addFault, type Fault } from './skipped-lines.js';
import { Vocabulary } from './vocabulary.js';

/** No partition has lines of two shards. */
export interface ShardedCorpus extends Corpus {
  readonly shardLines: readonly number[];
  readonly faults: readonly Fault[];
  readonly text?: KeptText;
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
