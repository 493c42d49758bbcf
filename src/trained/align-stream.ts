import { setTimeout } from 'node:timers/promises';
import { readBlock } from '../arrays/block.js';
import { BlockStore } from '../arrays/block-store.js';
import type { Corpus, Sentences } from '../corpus/corpus.js';
import { CorpusBuilder } from '../corpus/corpus-builder.js';
import { corpusName, type CorpusText } from '../corpus/corpus-text.js';
import { visitPairs, type PairOptions } from '../corpus/pairs.js';
import { IndexedCorpus } from '../em/indexed-corpus.js';
import { alignBatch, type Decodable } from '../em/align-batch.js';
import type { Decoded } from '../links/decoded.js';
import { modelNamed } from '../models/registry.js';
import { ThreadPool } from '../threads/thread-pool.js';

/** Consecutive lines, and their links. */
export interface AlignedLines {
  readonly corpus: Pick<Corpus, 'source' | 'target'>;
  readonly sentences: Sentences;
  readonly links: Decoded;
}

export interface StreamOptions extends PairOptions {
  /** Also works out how sure the model is of each link and each pair. */
  scores?: boolean;
  /** The default is all cores. */
  threads?: number;
}

const BATCH_CELLS = 2 ** 22;
const BATCH_LINES = 2 ** 15;
/** Input that pauses for this long is a conversation, and gets its answer. */
const PAUSE_MS = 2;

/** Aligns any amount of text in bounded memory. `onLines` gets the results in order. */
export async function alignStream(
  model: Decodable,
  text: CorpusText,
  options: StreamOptions,
  onLines: (lines: AlignedLines) => Promise<void> | void,
): Promise<void> {
  const batches = new Batches(model, options, onLines);
  try {
    const skipped = await visitPairs(text, options, {
      pair(pair) {
        batches.builder.add(pair);
        return batches.isFull ? batches.send() : undefined;
      },
      async wait(input) {
        const arrived = input.then(
          () => true,
          () => true,
        );
        if (await Promise.race([arrived, setTimeout(PAUSE_MS, false)])) return;
        await batches.send();
        // A failure must show now, not when the next line comes.
        await Promise.race([arrived, batches.delivered.then(() => arrived)]);
      },
    });
    await batches.send();
    await batches.delivered;
    skipped.warn(corpusName(text), options.onWarning);
  } finally {
    await batches.close();
  }
}

/** Keeps a batch per thread under way, while the next one is read. */
class Batches {
  private store = newStore();
  builder = new CorpusBuilder(this.store);
  /** Resolves when every batch sent so far has been handed on. */
  delivered = Promise.resolve();
  private readonly underWay: Promise<void>[] = [];
  private readonly pool: ThreadPool;
  private hasBeenFull = false;

  constructor(
    private readonly model: Decodable,
    private readonly options: StreamOptions,
    private readonly onLines: (lines: AlignedLines) => Promise<void> | void,
  ) {
    this.pool = new ThreadPool(options.threads);
  }

  get isFull(): boolean {
    return this.builder.heldCells >= BATCH_CELLS || this.builder.lines >= BATCH_LINES;
  }

  async send(): Promise<void> {
    const { builder, store, isFull, delivered: earlier } = this;
    const [{ model, pool }, { scores = false, signal }] = [this, this.options];
    signal?.throwIfAborted();
    if (builder.lines === 0) return;
    this.store = newStore();
    this.builder = new CorpusBuilder(this.store);
    // Threads start only once there is enough text to pay for them.
    this.hasBeenFull ||= isFull;
    const corpus = builder.finish(1);
    const indexed = IndexedCorpus.onThreads(
      corpus,
      store,
      pool.threadsFor(this.hasBeenFull ? Infinity : 1),
    );
    const aligned = alignBatch(modelNamed(model.options.model), model, indexed, { scores });
    this.delivered = Promise.all([aligned, earlier]).then(async ([parts]) => {
      for (const [k, links] of parts.entries()) {
        await this.onLines({ corpus, sentences: readBlock(corpus.partitions[k].sentences), links });
      }
    });
    // The failure is thrown where this is awaited.
    this.delivered.catch(() => undefined);
    if (this.underWay.push(this.delivered) > pool.count) await this.underWay.shift();
  }

  close(): Promise<void> {
    return this.pool.close();
  }
}

/** A batch is small enough to stay in memory, so its store has no file to close. */
function newStore(): BlockStore {
  return new BlockStore(undefined, Infinity);
}
