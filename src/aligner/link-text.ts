// Turns the links of a corpus that has been read into the lines of its output, on threads.
import { noteLongLived } from '../runtime/arrays/shared-memory.js';
import type { ShardedCorpus } from '../text/corpus/join-shards.js';
import { batchOf, type KeptBatch } from '../text/corpus/kept-text.js';
import { parseBatch } from '../text/corpus/parse-batch.js';
import { movesPositions, type Tokenizing } from '../text/corpus/tokenize.js';
import type { Decoding } from '../training/stage.js';
import { InTurn } from '../runtime/files/in-turn.js';
import { defineKernel } from '../runtime/kernels/kernel.js';
import { concatenate, sliceLines, type Decoded } from '../text/links/decoded.js';
import { formatLinks } from '../text/links/format.js';
import { pairNumberer } from '../text/links/giza.js';
import { lineCount } from '../text/links/links.js';
import type { ThreadPool } from '../runtime/threads/thread-pool.js';
import { formatAligned, type Format } from './alignments.js';

/** How the user asked to have the links written. */
export interface FormatChoice {
  format?: 'plain' | 'jsonl' | 'giza';
  jsonl?: boolean;
}

/** Links that are merged from both directions are written as forward ones. */
export function formatFor(
  { format, jsonl, idColumn }: FormatChoice & { idColumn?: unknown },
  { tokenize }: Tokenizing,
  decoding?: Decoding,
): Format {
  if (format === 'giza') return { giza: decoding === 'reverse' ? 'reverse' : 'forward' };
  return {
    jsonl: format === 'jsonl' || jsonl,
    withTokens: tokenize,
    withIds: idColumn !== undefined,
  };
}

/** Whether the output has more than the model's own links, and so needs the corpus's text. */
export function needsText(
  { jsonl, giza, scores }: Format & { scores?: boolean },
  tokenizing: Tokenizing,
): boolean {
  return jsonl === true || giza !== undefined || scores === true || movesPositions(tokenizing);
}

type Write = (text: Uint8Array, shard: number) => Promise<void>;

/** What writes a format's batches in order, to so many `files`: one, or one for each shard. */
export function writerFor({ giza }: Format, files: number, write: Write): Write {
  if (!giza) return write;
  const numberers = Array.from({ length: files }, pairNumberer);
  return (text, shard) => write(numberers[Math.min(shard, files - 1)](text), shard);
}

export class LinkText {
  private readonly turns: InTurn;
  private shard = -1;
  private linesLeft = 0;
  private nextBatch = 0;
  /** The links of the lines that follow the last whole batch. */
  private held: Decoded[] = [];

  /** Without a `corpus` that kept its text, the lines are plain links. */
  constructor(
    private readonly pool: ThreadPool,
    private readonly write: (text: Uint8Array, shard: number) => Promise<void> | void,
    private readonly corpus?: Pick<ShardedCorpus, 'shardLines' | 'text'>,
    private readonly format: Format = {},
  ) {
    this.turns = new InTurn(2 * pool.count);
  }

  /** Resolves when all that was added has been written. */
  get done(): Promise<void> {
    return this.turns.done;
  }

  async add(links: Decoded): Promise<void> {
    const { pool, format, corpus } = this;
    // They and their text wait for their turn, and leave copies on two threads.
    noteLongLived(8 * links.links.byteLength);
    if (!corpus?.text) return this.addPlain(links);
    const { batches, tokenizing } = corpus.text;
    this.held.push(links);
    const heldLines = (): number => this.held.reduce((sum, part) => sum + lineCount(part), 0);
    while (batches.length > this.nextBatch && batches[this.nextBatch].lines <= heldLines()) {
      const [batch, all] = [batches[this.nextBatch++], concatenate(this.held)];
      this.held = [sliceLines(all, batch.lines, lineCount(all))];
      const inputs = { batch, links: sliceLines(all, 0, batch.lines) };
      const text = pool.threadsFor(batches.length).call(formatKept, { tokenizing, format }, inputs);
      this.nextShard();
      await this.inTurn(batch.lines, text);
    }
  }

  /** The lines may be of several shards. */
  private async addPlain(all: Decoded): Promise<void> {
    const lines = lineCount(all);
    for (let from = 0; from < lines;) {
      const to = Math.min(lines, from + this.nextShard());
      const links = to - from === lines ? all : sliceLines(all, from, to);
      // Copying plain links to a thread would take as long as formatting them.
      await this.inTurn(to - from, Promise.resolve(formatLinks(links)));
      from = to;
    }
  }

  /** Moves on to the shard of the next line, and returns how many lines it has left. */
  private nextShard(): number {
    const { shardLines = [Infinity] } = this.corpus ?? {};
    while (this.linesLeft === 0) this.linesLeft = shardLines[++this.shard];
    return this.linesLeft;
  }

  private inTurn(lines: number, text: Promise<Uint8Array>): Promise<void> {
    const { shard } = this;
    this.linesLeft -= lines;
    return this.turns.add(text, (bytes) => this.write(bytes, shard));
  }
}

const formatKept = defineKernel(
  'format-kept',
  (
    { tokenizing, format }: { tokenizing: Tokenizing; format: Format },
    { batch, links }: { batch: KeptBatch; links: Decoded },
  ): Uint8Array => {
    const lines = parseBatch.compute({ tokenizing, withRaw: true }, batchOf(batch));
    return formatAligned.compute(format, { ...lines, links });
  },
);
