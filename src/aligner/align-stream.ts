// Aligns any amount of text in bounded memory. Each batch of lines is parsed and aligned on a thread.
import { corpusName, isPiped, pathsOf, type CorpusText } from '../text/corpus/corpus-text.js';
import { LineCheck, type PairOptions } from '../text/corpus/line-check.js';
import { parseBatch, type Findings } from '../text/corpus/parse-batch.js';
import { shardsOf, type Shard } from '../text/corpus/shards.js';
import { judgeLines, type Fault } from '../text/corpus/skipped-lines.js';
import { workOnBatches, type TextBatch } from '../text/corpus/text-batches.js';
import { tokenizingOf, type Tokenizing } from '../text/corpus/tokenize.js';
import { longPairsIn } from '../training/fallback.js';
import { warnOfOtherIcu } from '../training/trained-model.js';
import type { EncodingHooks } from '../encoder/choice.js';
import { noteShortLived } from '../runtime/arrays/shared-memory.js';
import { followReading, type PhaseListener } from '../runtime/files/progress.js';
import { defineKernel } from '../runtime/kernels/kernel.js';
import { modelNamed } from '../models/registry.js';
import { lastingPool, type ThreadPool } from '../runtime/threads/thread-pool.js';
import { alignEncoded, encoderFor, type EncoderOptions } from './align-encoded.js';
import type { Decodable, Decoder } from './decoder.js';
import { after, alignLines, decoderOf, type AlignedLines } from './decoder.js';
import { formatAligned, type Format } from './alignments.js';

export interface StreamOptions extends PairOptions, EncoderOptions {
  /** Also works out how sure the model is of each link and each pair. */
  scores?: boolean;
  /** The default is all cores. */
  threads?: number;
}

export interface Streaming extends StreamOptions {
  pool: ThreadPool;
  /** The form in which `write` gets each batch. The threads make that text. */
  format?: Format;
  write?: (text: Uint8Array, shard: number) => Promise<void>;
  onLines?: (lines: number, bytes?: number) => void;
  /** Whether `use` needs the lines' `raw`. */
  withRaw?: boolean;
  /** Makes it an error if there are lines, and none can be used. */
  needsPairs?: boolean;
}

export interface Streamed extends AlignedLines {
  /** The lines as each file has them, where they were read here. They last for one call of `use`. */
  batch?: TextBatch;
}

/** `use` gets the results in order, each with the number of its shard. */
export async function alignStream(
  model: Decodable,
  text: CorpusText,
  options: StreamOptions & Partial<Streaming> & { onPhase?: PhaseListener },
  use?: (lines: Streamed, shard: number) => Promise<void> | void,
): Promise<void> {
  warnOfOtherIcu(model, tokenizingOf(options), options.onWarning);
  const encoder = model.encoder ?? (await encoderFor(model.options, options));
  const decoder = decoderOf({ ...model, encoder });
  const streaming = {
    ...options,
    pool: options.pool ?? lastingPool(options.threads),
    ...followReading('aligning', pathsOf(text), options.onPhase),
  };
  const aligner = new ShardAligner(decoder, streaming);
  const faults: Fault[] = [];
  let lines = 0;
  for (const shard of shardsOf(text)) {
    lines += await aligner.align(shard, faults, use);
  }
  // What a pipe has been answered cannot be taken back.
  const maxUnreadable = options.maxUnreadable ?? (isPiped(text) ? 1 : undefined);
  judgeLines(corpusName(text), { lines, faults }, { ...options, maxUnreadable });
}

export class ShardAligner {
  /** Set once there has been enough text to pay for threads. */
  private usesThreads = false;

  constructor(
    private readonly decoder: Decoder,
    private readonly streaming: Streaming,
  ) {}

  /** Resolves to the number of lines. Those that cannot be used are added to `faults`. */
  async align(
    shard: Shard,
    faults: Fault[],
    use?: (lines: Streamed, shard: number) => Promise<void> | void,
  ): Promise<number> {
    const { streaming } = this;
    const { pool, scores = false, format, withRaw } = streaming;
    const fallback = modelNamed(this.decoder.options.model).fallback?.(this.decoder.options);
    const longest = fallback?.longest;
    const tokenizing = tokenizingOf(streaming);
    const settings = { tokenizing, scores, format, withRaw, longest, withLines: use !== undefined };
    const { encoder } = this.decoder;
    let [lines, longPairs] = [0, 0];
    const check = new LineCheck(shard, streaming, faults);
    await workOnBatches(shard, streaming, {
      width: encoder ? 1 : pool.count,
      answersPauses: isPiped(shard.text),
      work: async (batch, full, firstLine) => {
        this.usesThreads ||= full;
        const threads = pool.threadsFor(this.usesThreads ? Infinity : 1);
        const inputs = { batch, decoder: after(firstLine, this.decoder) };
        const answer = await (encoder
          ? encodeText(settings, inputs, streaming)
          : threads.call(alignText, settings, inputs));
        return { ...answer, batch };
      },
      async use({ findings, aligned, text, long, batch }, firstLine) {
        check.add(findings, firstLine);
        if (aligned) await use?.({ ...aligned, batch }, shard.number);
        if (text) await streaming.write?.(text, shard.number);
        noteShortLived(2 * batch.columns[0].bytes.length);
        lines += findings.lines;
        longPairs += long;
        if (!encoder) streaming.onLines?.(findings.lines);
      },
    });
    check.finish();
    if (fallback && longPairs > 0)
      streaming.onWarning?.(`${corpusName(shard.text)}: ${fallback.warning(longPairs)}`);
    return lines;
  }
}

interface Aligning extends Pick<Streaming, 'format' | 'withRaw'> {
  tokenizing: Tokenizing;
  scores: boolean;
  /** Pairs with more tokens on a side are counted. */
  longest?: number;
  /** Receiving the lines' arrays would be most of the main thread's work. */
  withLines: boolean;
}

interface Inputs {
  batch: TextBatch;
  decoder: Decoder;
}

interface Answer {
  findings: Findings;
  aligned?: AlignedLines;
  text?: Uint8Array;
  long: number;
}

const alignText = defineKernel('align-text', (settings: Aligning, { batch, decoder }: Inputs) => {
  const lines = parse(settings, batch);
  return answerOf(settings, lines, alignLines(decoder, lines, settings.scores));
});

/** A batch takes minutes, so its progress is told on the way. */
async function encodeText(
  settings: Aligning,
  { batch, decoder }: Inputs,
  { pool, signal, onLines }: Streaming,
): Promise<Answer> {
  const lines = parse(settings, batch);
  const bytes = batch.columns.reduce((sum, column) => sum + column.bytes.length, 0);
  const hooks: EncodingHooks = {
    threads: pool.count,
    signal,
    onLines: (count) => onLines?.(count, (bytes * count) / lines.findings.lines),
  };
  return answerOf(settings, lines, await alignEncoded(decoder, lines, settings.scores, hooks));
}

type Parsed = ReturnType<typeof parseBatch.compute>;

function parse({ tokenizing, withRaw, format }: Aligning, batch: TextBatch): Parsed {
  return parseBatch.compute(
    { tokenizing, withRaw: withRaw === true || format !== undefined },
    batch,
  );
}

function answerOf(
  { format, withRaw, longest, withLines }: Aligning,
  { findings, ...lines }: Parsed,
  links: AlignedLines['links'],
): Answer {
  const aligned = { ...lines, links };
  const text = format && formatAligned.compute(format, aligned);
  const long = longest === undefined ? 0 : longPairsIn(lines.sentences, longest);
  const raw = withRaw ? lines.raw : undefined;
  return { findings, long, text, aligned: withLines ? { ...aligned, raw } : undefined };
}
