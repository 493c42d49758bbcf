// Reads or aligns a whole shard in one task. The thread that asks does no work for the shard's lines.
import { createHash } from 'node:crypto';
import { LexalignError } from '../errors.js';
import { BlockStore, ScratchError, type LentStore } from '../runtime/arrays/block-store.js';
import { borrowOutput } from '../runtime/files/output.js';
import { followReading } from '../runtime/files/progress.js';
import { defineKernel } from '../runtime/kernels/kernel.js';
import { compressorOn } from '../runtime/threads/compressor.js';
import { ThreadPool } from '../runtime/threads/thread-pool.js';
import { Watch } from '../runtime/threads/watch.js';
import { pathsOf } from '../text/corpus/corpus-text.js';
import { readShard, type ReadOptions } from '../text/corpus/read-shard.js';
import type { Shard, ShardFiles } from '../text/corpus/shards.js';
import type { Fault } from '../text/corpus/skipped-lines.js';
import { wordsOf } from '../text/corpus/token-lines.js';
import { ShardAligner, type Streaming } from './align-stream.js';
import type { Format } from './alignments.js';
import type { Decoder } from './decoder.js';
import { writerFor } from './link-text.js';

export interface ShardCall {
  shard: Shard<ShardFiles>;
  reading: ReadOptions;
  /** How many threads to start for the shard's batches. With 1, the task does them itself. */
  threads: number | ThreadPool;
  watch: Watch['numbers'];
}

export interface ShardNews {
  /** The SHA-256 of each of its files. */
  digest: string;
  faults: readonly Fault[];
  warnings: string[];
}

/** An error loses its class between threads, so one that is meant for the user travels as a value. */
export type Outcome<Found> =
  { found: Found & ShardNews } | { failure: string; lacksScratchRoom: boolean };

export const readWholeShard = defineKernel('read-shard', (call: ShardCall, lent: LentStore) =>
  follow(call, async (options) => {
    const store = BlockStore.borrow(lent);
    try {
      const read = await readShard(call.shard, store, options);
      const { partitions, pairs, faults } = read;
      return { partitions, pairs, faults, words: wordsOf(read) };
    } finally {
      store.close();
      await store.written();
    }
  }),
);

interface Aligning {
  decoder: Decoder;
  scores: boolean;
  format: Format;
  /** The open file that takes the links. */
  output: { path: string; fd: number };
}

export const alignWholeShard = defineKernel(
  'align-shard',
  (call: ShardCall, { decoder, scores, format, output: { path, fd } }: Aligning) =>
    follow(call, async (options) => {
      const output = await borrowOutput(path, fd, compressorOn(options.pool));
      const write = writerFor(format, 1, (text) => output.write(text));
      const aligner = new ShardAligner(decoder, { ...options, scores, format, write });
      const faults: Fault[] = [];
      try {
        const lines = await aligner.align(call.shard, faults);
        await output.commit();
        return { lines, faults };
      } finally {
        await output.discard();
      }
    }),
);

/** Gives `work` options that hash the files' bytes, keep the warnings, and tell the progress. */
async function follow<Found extends Pick<ShardNews, 'faults'>>(
  { shard, reading, threads, watch: numbers }: ShardCall,
  work: (options: ReadOptions & Streaming) => Promise<Found>,
): Promise<Outcome<Found>> {
  const pool = typeof threads === 'number' ? new ThreadPool(threads) : threads;
  const paths = pathsOf(shard.text);
  const warnings: string[] = [];
  const hashes = paths.map(() => createHash('sha256'));
  const watch = new Watch(numbers);
  const { onBytes, onLines } = followReading('', paths, (phase) => watch.tell(phase));
  try {
    const found = await work({
      ...reading,
      pool,
      signal: watch.signal,
      onLines,
      onWarning: (message) => void warnings.push(message),
      onBytes(bytes, file) {
        hashes[file].update(bytes);
        onBytes?.(bytes, file);
      },
    });
    const digest = hashes.map((hash) => hash.digest('hex')).join('');
    return { found: { ...found, warnings, digest } };
  } catch (error) {
    if (!(error instanceof LexalignError)) throw error;
    return { failure: error.message, lacksScratchRoom: error instanceof ScratchError };
  } finally {
    if (pool !== threads) await pool.close();
  }
}
