import { availableParallelism } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { BlockStore } from '../arrays/block-store.js';
import { collectGarbage } from '../arrays/collect-garbage.js';
import { CorpusBuilder } from '../corpus/corpus-builder.js';
import { corpusName, type CorpusText } from '../corpus/corpus-text.js';
import { visitPairs, type PairOptions } from '../corpus/pairs.js';
import { IndexedCorpus } from '../em/indexed-corpus.js';
import { runnerWith, type LocalRunner } from '../em/local-runner.js';
import { alignBatch, type AlignedLines, type Decodable } from '../em/align-batch.js';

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
  private pool: Promise<LocalRunner> | undefined;

  constructor(
    private readonly model: Decodable,
    private readonly options: StreamOptions,
    private readonly onLines: (lines: AlignedLines) => Promise<void> | void,
  ) {}

  get isFull(): boolean {
    return this.builder.heldCells >= BATCH_CELLS || this.builder.lines >= BATCH_LINES;
  }

  async send(): Promise<void> {
    const { builder, store, isFull, delivered: earlier } = this;
    const { threads = availableParallelism(), scores = false, signal } = this.options;
    signal?.throwIfAborted();
    if (builder.lines === 0) return;
    this.store = newStore();
    this.builder = new CorpusBuilder(this.store);
    // Threads start only once there is enough text to pay for them.
    if (isFull) this.pool ??= runnerWith(threads);
    const runner = await (this.pool ?? runnerWith(1));
    const indexed = new IndexedCorpus(builder.finish(1), store, runner);
    const aligned = alignBatch(this.model, indexed, { scores });
    this.delivered = Promise.all([aligned, earlier]).then(async ([parts]) => {
      for (const part of parts) await this.onLines(part);
      if (isFull) collectGarbage();
    });
    // The failure is thrown where this is awaited.
    this.delivered.catch(() => undefined);
    if (this.underWay.push(this.delivered) > threads) await this.underWay.shift();
  }

  async close(): Promise<void> {
    await (await this.pool)?.close();
  }
}

/** A batch is small enough to stay in memory, so its store has no file to close. */
function newStore(): BlockStore {
  return new BlockStore(undefined, Infinity);
}
