// Splits a batch's lines into pairs and tokens, and numbers the words within the batch.
import { withRoom } from '../arrays/arrays.js';
import { defineKernel } from '../kernels/kernel.js';
import { MAX_TOKENS, type Sentences, type Side } from './corpus.js';
import { isBlank, splitLine, trim, type Span, type Split } from './separator.js';
import { addFault, type Fault } from './skipped-lines.js';
import type { TextBatch } from './text-batches.js';
import { ThreadWords, type BatchPlace, type NewWords } from './thread-words.js';
import { CHECKED_PAIRS, looksUntokenized, tokenize } from './tokenize.js';

/** Lines with words of their own, unless they were parsed for a `place` in a reading. */
export interface NumberedLines {
  readonly words: Record<Side, NewWords>;
  readonly sentences: Sentences;
}

/** What there is to say about a batch's lines. */
export interface Findings {
  readonly lines: number;
  readonly faults: Fault[];
  /** For each of the first pairs and each side: whether it looks untokenised. */
  readonly suspects: boolean[][];
}

export const parseBatch = defineKernel(
  'parse-batch',
  (
    options: { tokenize?: boolean; place?: BatchPlace },
    batch: TextBatch,
  ): NumberedLines & { findings: Findings } => {
    const lines = batch.columns[0].bounds.length / 2;
    const findings: Findings = { lines, faults: [], suspects: [] };
    const [source, target] = ['source', 'target'].map(
      (side) => new SideBuilder(ThreadWords.of(side, options.place), lines),
    );
    const splitAt = splitterOf(batch);
    for (let line = 0; line < lines; line++) {
      const pair = checked(splitAt(line), options.tokenize);
      if (typeof pair === 'string') addFault(findings.faults, pair, 1, [line + 1]);
      else if (!options.tokenize && findings.suspects.length < CHECKED_PAIRS) {
        findings.suspects.push(pair.map(looksUntokenized));
      }
      source.set(line, typeof pair === 'string' ? undefined : pair[0]);
      target.set(line, typeof pair === 'string' ? undefined : pair[1]);
    }
    const words = { source: source.own.takeNew(), target: target.own.takeNew() };
    const sentences = {
      ...{
        sourceStarts: source.starts,
        sourceWords: source.words.subarray(0, source.starts[lines]),
      },
      ...{
        targetStarts: target.starts,
        targetWords: target.words.subarray(0, target.starts[lines]),
      },
    };
    return { words, sentences, findings };
  },
);

class SideBuilder {
  readonly starts: Uint32Array;
  words: Uint32Array;

  constructor(
    readonly own: ThreadWords,
    lines: number,
  ) {
    this.starts = new Uint32Array(lines + 1);
    this.words = new Uint32Array(32 * lines);
  }

  set(line: number, span?: Span): void {
    const at = (this.starts[line + 1] = this.starts[line]);
    if (!span) return;
    if (at + MAX_TOKENS > this.words.length) this.words = withRoom(this.words, at + MAX_TOKENS);
    this.starts[line + 1] = this.own.encoder.encode(
      span.bytes,
      span.start,
      span.end,
      this.words,
      at,
    );
  }
}

function splitterOf({ columns, separator }: TextBatch): (line: number) => Split {
  const texts = columns.map(({ bytes }) =>
    Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length),
  );
  const spanAt = (k: number, line: number): Span => {
    const { bounds } = columns[k];
    return { bytes: texts[k], start: bounds[2 * line], end: bounds[2 * line + 1] };
  };
  if (separator === undefined) return (line) => [spanAt(0, line), spanAt(1, line)];
  return (line) => {
    const span = spanAt(0, line);
    return isEmpty(span) ? 'no text' : splitLine(span, separator);
  };
}

function checked(split: Split, tokenizes?: boolean): Split {
  if (typeof split === 'string') return split;
  const pair = tokenizes ? tokenize(split) : split;
  return faultOf(pair[0]) ?? faultOf(pair[1]) ?? pair;
}

function isEmpty(span: Span): boolean {
  const { start, end } = trim(span);
  return start === end;
}

function faultOf(side: Span): string | undefined {
  if (isEmpty(side)) return 'an empty side';
  return hasMoreTokens(side, MAX_TOKENS) ? `more than ${MAX_TOKENS} tokens on a side` : undefined;
}

function hasMoreTokens({ bytes, start, end }: Span, limit: number): boolean {
  if (end - start <= 2 * limit) return false;
  let count = 0;
  for (let at = start; at < end; at++) {
    if (!isBlank(bytes[at]) && (at === start || isBlank(bytes[at - 1]))) count++;
  }
  return count > limit;
}
