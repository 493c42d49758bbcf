// Splits a batch's lines into pairs and tokens, and numbers the words within the batch.
import { withRoom } from '../arrays/arrays.js';
import { defineKernel } from '../kernels/kernel.js';
import { MAX_TOKENS, type Sentences, type Side } from './corpus.js';
import { textOf, type Span } from './layout/separator.js';
import type { RawLine } from './raw-side.js';
import { pairReader } from './read-pairs.js';
import { addFault, type Fault } from './skipped-lines.js';
import type { TextBatch } from './text-batches.js';
import { ThreadWords, type BatchPlace, type NewWords } from './thread-words.js';
import type { Tokenizing } from './tokenize.js';
import { CHECKED_PAIRS, looksUntokenized } from './untokenized.js';

/** Lines with words of their own, unless they were parsed for a `place` in a reading. */
export interface NumberedLines {
  readonly words: Record<Side, NewWords>;
  readonly sentences: Sentences;
  /** Where they were asked for, and there is more to a line than its words. */
  readonly raw?: readonly RawLine[];
}

/** What there is to say about a batch's lines. */
export interface Findings {
  readonly lines: number;
  readonly faults: Fault[];
  /** For each of the first pairs and each side: whether it looks untokenised. */
  readonly suspects: boolean[][];
  /** What was inferred, and could be wrong. */
  readonly notes: Set<string>;
}

export interface Parsing {
  tokenizing: Tokenizing;
  place?: BatchPlace;
  withRaw?: boolean;
}

export const parseBatch = defineKernel(
  'parse-batch',
  (
    { tokenizing, place, withRaw }: Parsing,
    batch: TextBatch,
  ): NumberedLines & { findings: Findings } => {
    const lines = batch.columns[0].bounds.length / 2;
    const findings: Findings = { lines, faults: [], suspects: [], notes: new Set() };
    const [source, target] = ['source', 'target'].map(
      (side) => new SideBuilder(ThreadWords.of(side, place), lines),
    );
    const pairAt = pairReader(batch, tokenizing, findings.notes);
    const hasMore =
      tokenizing.tokenize === true || batch.layouts.some(({ id }) => id !== undefined);
    const raw: RawLine[] | undefined = withRaw && hasMore ? [] : undefined;
    for (let line = 0; line < lines; line++) {
      const pair = pairAt(line);
      const seen = pair.fault === undefined ? pair.seen : undefined;
      if (pair.fault !== undefined) addFault(findings.faults, pair.fault, 1, [line + 1]);
      else if (!tokenizing.tokenize && findings.suspects.length < CHECKED_PAIRS) {
        findings.suspects.push(pair.seen.map((side) => looksUntokenized(textOf(side))));
      }
      source.set(line, seen?.[0]);
      target.set(line, seen?.[1]);
      raw?.push({ id: pair.id, sides: pair.sides });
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
    return { words, sentences, findings, ...(raw && { raw }) };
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
