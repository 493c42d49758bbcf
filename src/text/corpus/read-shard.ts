import type { BlockStore } from '../../runtime/arrays/block-store.js';
import { discard, noteShortLived } from '../../runtime/arrays/shared-memory.js';
import { uniqueName } from '../../runtime/files/unique-name.js';
import type { ThreadPool } from '../../runtime/threads/thread-pool.js';
import { CorpusBuilder, EVEN_PARTS } from './corpus-builder.js';
import type { Corpus } from './corpus.js';
import { keepBatch, type KeptBatch } from './kept-text.js';
import { LineCheck, type PairOptions } from './line-check.js';
import { parseBatch } from './parse-batch.js';
import type { Shard } from './shards.js';
import type { Fault } from './skipped-lines.js';
import { workOnBatches } from './text-batches.js';
import { tokenizingOf } from './tokenize.js';

export interface ReadOptions extends PairOptions {
  /** The size of a partition, in source tokens × target tokens. It can change a sum's last bits. */
  partitionCells?: number;
  /** @internal Bounds the vocabulary, for a model that has no use for rare words. See rare-words.ts. */
  limitsWords?: boolean;
}

export interface Reading extends ReadOptions {
  pool: ThreadPool;
  /** How many batches may be under way. */
  width?: number;
  /** Hears how many more lines have been read. */
  onLines?: (lines: number) => void;
  /** Keeps the lines as they are read, too. */
  keepsText?: boolean;
}

const SHORT_BATCH_BYTES = 2 ** 14;

/** A shard as a corpus of its own. */
export type ReadShard = Corpus & { faults: readonly Fault[]; kept?: readonly KeptBatch[] };

/** Threads number each batch's words, and this thread gives those the shard's own ids. */
export async function readShard(
  shard: Shard,
  store: BlockStore,
  reading: Reading,
): Promise<ReadShard> {
  const { pool, width = 2 * pool.count, partitionCells } = reading;
  const [tokenizing, kept] = [tokenizingOf(reading), [] as KeptBatch[]];
  const evenParts = Math.ceil(EVEN_PARTS / shard.count);
  const rareAmongShards = reading.limitsWords ? shard.count : undefined;
  const put: BlockStore['put'] = (contents) => store.put(contents, 'later');
  const builder = new CorpusBuilder({ put }, { partitionCells, evenParts, rareAmongShards });
  const name = uniqueName();
  let batches = 0;
  const check = new LineCheck(shard, reading);
  await workOnBatches(shard, reading, {
    width,
    work(batch, full) {
      if (reading.keepsText) kept.push(keepBatch(batch, store));
      const number = batches++;
      // A shard's only batch has words of its own, and a short one is parsed sooner than a thread is asked.
      const place = full || number > 0 ? { reading: name, batch: number } : undefined;
      const isShort = batch.columns[0].bytes.length < SHORT_BATCH_BYTES;
      return pool
        .threadsFor(full ? Infinity : isShort ? 1 : shard.count)
        .call(parseBatch, { tokenizing, place }, batch);
    },
    async use(parsed, firstLine) {
      await store.written(true);
      check.add(parsed.findings, firstLine);
      builder.add(parsed.sentences, parsed.words);
      const { sourceWords, targetWords } = parsed.sentences;
      const bytes = sourceWords.buffer.byteLength + targetWords.buffer.byteLength;
      for (const tokens of [sourceWords, targetWords]) discard(tokens);
      noteShortLived(bytes);
      reading.onLines?.(parsed.findings.lines);
    },
  });
  check.finish();
  pool.prepareFor(builder.partitionCount);
  const corpus = builder.finish();
  await store.written();
  return { ...corpus, faults: check.faults, kept };
}
