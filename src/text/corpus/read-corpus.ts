import type { BlockStore } from '../../runtime/arrays/block-store.js';
import { followReading, READING, type PhaseListener } from '../../runtime/files/progress.js';
import { ThreadPool } from '../../runtime/threads/thread-pool.js';
import { inOrder } from '../../runtime/threads/threads.js';
import { corpusName, pathsOf, type CorpusText } from './corpus-text.js';
import { asOneFile, joinShards, type ShardedCorpus } from './join-shards.js';
import type { KeptBatch } from './kept-text.js';
import { readShard, type ReadOptions, type ReadShard } from './read-shard.js';
import { shardsOf } from './shards.js';
import { judgeLines } from './skipped-lines.js';
import { allSentences } from './stored-lines.js';
import { tokenizingOf } from './tokenize.js';

export type { ReadOptions };

export interface CorpusReading extends ReadOptions {
  /** Without one, the reading has a pool of its own, with so many `threads`. */
  pool?: ThreadPool;
  threads?: number;
  onPhase?: PhaseListener;
  /** Gives the corpus its `text`. */
  keepsText?: boolean;
}

/** Each shard has its own decompressor. More than these would outrun the thread that joins them. */
const MOST_SHARDS_AT_ONCE = 16;

/** Reads parallel text as word ids, and puts its partitions in `store`. Each has lines of one shard. */
export async function readCorpus(
  text: CorpusText,
  store: BlockStore,
  options: CorpusReading = {},
): Promise<ShardedCorpus> {
  const corpus = await readAnyCorpus(text, store, options);
  judgeLines(corpusName(text), corpus, { ...options, needsPairs: 'always' });
  return corpus;
}

/** A partition of this corpus may have lines of several shards. */
export async function readToTrain(
  text: CorpusText,
  store: BlockStore,
  options: CorpusReading,
): Promise<ShardedCorpus> {
  const corpus = await readCorpus(text, store, options);
  return asOneFile(corpus, allSentences, store, options.partitionCells);
}

/** The corpus may be empty, and its faults are left to the caller. */
export async function readAnyCorpus(
  text: CorpusText,
  store: BlockStore,
  options: CorpusReading,
): Promise<ShardedCorpus> {
  const [shards, pool] = [shardsOf(text), options.pool ?? new ThreadPool(options.threads)];
  const atOnce = Math.min(shards.length, pool.count, MOST_SHARDS_AT_ONCE);
  const width = Math.ceil((2 * pool.count) / atOnce);
  const reading = {
    ...options,
    pool,
    width,
    ...followReading(READING, pathsOf(text), options.onPhase),
  };
  const batches: (readonly KeptBatch[])[] = [];
  async function* read(): AsyncGenerator<ReadShard, void> {
    for await (const [shard] of inOrder(shards, atOnce, (next) =>
      readShard(next, store, reading),
    )) {
      batches.push(shard.kept ?? []);
      yield shard;
    }
  }
  try {
    const corpus = await joinShards(read(), store);
    if (!options.keepsText) return corpus;
    return { ...corpus, text: { batches: batches.flat(), tokenizing: tokenizingOf(options) } };
  } finally {
    if (!options.pool) await pool.close();
  }
}
