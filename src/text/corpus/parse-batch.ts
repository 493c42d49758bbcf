// Splits a batch's lines into pairs and tokens, and numbers the words within the batch.
import { noteShortLived } from '../../runtime/arrays/shared-memory.js';
import { defineKernel } from '../../runtime/kernels/kernel.js';
import { wasm } from '../../runtime/kernels/wasm.js';
import type { Sentences, Side } from './corpus.js';
import type { Text } from './layout/fields.js';
import { textOf } from './layout/separator.js';
import { SideText } from './number-tokens.js';
import type { RawLine } from './raw-side.js';
import { givenPairReader, pairReader, type ReadPair } from './read-pairs.js';
import { addFault, type Fault } from './skipped-lines.js';
import { slipEvidence } from './slip.js';
import type { TextBatch } from './text-batches.js';
import { numberOnThread, type BatchPlace, type NewWords } from './thread-words.js';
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
  /** For each line, the evidence that the sides have slipped. A few lines give too little to look for. */
  slips?: Float32Array;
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

type Parsed = NumberedLines & { findings: Findings };

export const parseBatch = defineKernel(
  'parse-batch',
  ({ tokenizing, place, withRaw }: Parsing, batch: TextBatch): Parsed => {
    // The batch before this one has left several times its size behind.
    noteShortLived(4 * batch.columns[0].bytes.length);
    const hasMore =
      tokenizing.tokenize === true || batch.layouts.some(({ id }) => id !== undefined);
    const parsing = { tokenizing, place, withRaw: withRaw && hasMore, firstLine: batch.firstLine };
    const lines = batch.columns[0].bounds.length / 2;
    return parseLines(parsing, lines, (notes) => pairReader(batch, tokenizing, notes));
  },
);

export function parsePairs(tokenizing: Tokenizing, pairs: readonly (readonly Text[])[]): Parsed {
  const parsing = { tokenizing, withRaw: tokenizing.tokenize };
  return parseLines(parsing, pairs.length, (notes) => givenPairReader(pairs, tokenizing, notes));
}

function parseLines(
  { tokenizing, place, withRaw, firstLine = 0 }: Parsing & Pick<TextBatch, 'firstLine'>,
  lines: number,
  readerFor: (notes: Set<string>) => (line: number) => ReadPair,
): Parsed {
  const findings: Findings = { lines, faults: [], suspects: [], notes: new Set() };
  wasm.freeAll();
  const texts = [new SideText(lines), new SideText(lines)];
  const pairAt = readerFor(findings.notes);
  const raw: RawLine[] | undefined = withRaw ? [] : undefined;
  // A shard is judged by its start.
  const checkedPairs = tokenizing.tokenize !== undefined || firstLine > 0 ? 0 : CHECKED_PAIRS;
  for (let line = 0; line < lines; line++) {
    const pair = pairAt(line);
    if (pair.fault !== undefined) addFault(findings.faults, pair.fault, 1, [line + 1]);
    else {
      if (findings.suspects.length < checkedPairs)
        findings.suspects.push(pair.seen.map((side) => looksUntokenized(textOf(side))));
      texts[0].set(line, pair.seen[0]);
      texts[1].set(line, pair.seen[1]);
    }
    raw?.push({ id: pair.id, sides: pair.sides });
  }
  const [source, target] = texts.map((text) => text.number());
  const sentences = {
    sourceStarts: source.starts,
    sourceWords: source.tokens,
    targetStarts: target.starts,
    targetWords: target.tokens,
  };
  if (lines > 10) findings.slips = slipEvidence(sentences, firstLine);
  const words = {
    source: place ? numberOnThread(source, 'source', place) : source.words,
    target: place ? numberOnThread(target, 'target', place) : target.words,
  };
  return { words, sentences, findings, ...(raw && { raw }) };
}
