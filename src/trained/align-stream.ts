// Aligns any amount of text in bounded memory. Each batch of lines is parsed and aligned on a thread.
import { corpusName, pathsOf, type CorpusText } from '../corpus/corpus-text.js';
import { LineCheck, type PairOptions } from '../corpus/line-check.js';
import { parseBatch, type Findings } from '../corpus/parse-batch.js';
import { shardsOf, type Shard } from '../corpus/shards.js';
import { warnOfFaults, type Fault } from '../corpus/skipped-lines.js';
import { workOnBatches, type TextBatch } from '../corpus/text-batches.js';
import type { Decodable } from '../em/align-batch.js';
import { ordinarySize } from '../files/input.js';
import { followReading, type PhaseListener } from '../files/progress.js';
import { defineKernel } from '../kernels/kernel.js';
import { ThreadPool } from '../threads/thread-pool.js';
import { after, alignLines, sharedModel, type AlignedLines } from './align-lines.js';
import { formatAligned, type Format } from './alignments.js';

export interface StreamOptions extends PairOptions {
  /** Also works out how sure the model is of each link and each pair. */
  scores?: boolean;
  /** The default is all cores. */
  threads?: number;
}

export interface Streaming extends StreamOptions {
  pool: ThreadPool;
  /** The threads then also write each batch's `text`. */
  format?: Format;
  onLines?: (lines: number) => void;
}

export interface Streamed extends AlignedLines {
  text?: Uint8Array;
  /** The lines as each file has them, where they were read here. They last for one call of `use`. */
  columns?: TextBatch['columns'];
}

/** `use` gets the results in order, each with the number of its shard. */
export async function alignStream(
  model: Decodable,
  text: CorpusText,
  options: StreamOptions & Partial<Streaming> & { onPhase?: PhaseListener },
  use: (lines: Streamed, shard: number) => Promise<void> | void,
): Promise<void> {
  const pool = options.pool ?? new ThreadPool(options.threads);
  const streaming = {
    ...options,
    pool,
    ...followReading('aligning', pathsOf(text), options.onPhase),
  };
  const [aligner, faults] = [new ShardAligner(model, streaming), []];
  try {
    for (const shard of shardsOf(text)) {
      await aligner.align(shard, faults, (lines) => use(lines, shard.number));
    }
    warnOfFaults(corpusName(text), faults, options.onWarning);
  } finally {
    if (!options.pool) await pool.close();
  }
}

export class ShardAligner {
  /** Made once there is enough text to pay for threads. */
  private shared: Decodable | undefined;

  constructor(
    private readonly model: Decodable,
    private readonly streaming: Streaming,
  ) {}

  /** The lines that cannot be used are added to `faults`. */
  async align(
    shard: Shard,
    faults: Fault[],
    use: (lines: Streamed) => Promise<void> | void,
  ): Promise<void> {
    const { streaming } = this;
    const { pool, tokenize, scores = false, format } = streaming;
    const check = new LineCheck(shard, streaming, faults);
    await workOnBatches(shard, streaming, {
      width: pool.count,
      answersPauses: pathsOf(shard.text).some((path) => ordinarySize(path) === undefined),
      work: async (batch, full, firstLine) => {
        const threads = pool.threadsFor(full || this.shared ? Infinity : 1);
        const model = threads === pool ? (this.shared ??= sharedModel(this.model)) : this.model;
        const inputs = { batch, model: after(firstLine, model) };
        const { findings, aligned } = await threads.call(
          alignText,
          { tokenize, scores, format },
          inputs,
        );
        return { findings, aligned: { ...aligned, columns: batch.columns } };
      },
      async use({ findings, aligned }, firstLine) {
        check.add(findings, firstLine);
        await use(aligned);
        streaming.onLines?.(findings.lines);
      },
    });
    check.finish();
  }
}

const alignText = defineKernel(
  'align-text',
  async (
    { tokenize, scores, format }: { tokenize?: boolean; scores: boolean; format?: Format },
    { batch, model }: { batch: TextBatch; model: Decodable },
  ): Promise<{ findings: Findings; aligned: Streamed }> => {
    const { findings, ...lines } = parseBatch.compute({ tokenize }, batch);
    const aligned = { ...lines, links: await alignLines(model, lines, scores) };
    return {
      findings,
      aligned: { ...aligned, text: format && formatAligned.compute(format, aligned) },
    };
  },
);
