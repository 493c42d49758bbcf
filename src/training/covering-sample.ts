// Draws the lines that teach: enough to show each word a few times, and no line twice.
//
// Each word shares one unit of worth among its tokens. A line's key is a random fraction over its worth,
// so the lines with keys under k hold about k tokens of every word or more, whatever the rest of the corpus is.
import { placesFrom, withRoom } from '../runtime/arrays/arrays.js';
import { asShared } from '../runtime/arrays/shared-memory.js';
import type { Corpus, Partition, Sentences, Side } from '../text/corpus/corpus.js';
import { RARE_WORD } from '../text/corpus/rare-words.js';
import { Vocabulary } from '../text/corpus/vocabulary.js';
import type { Engine } from './engine/engine.js';
import { defineKernel } from '../runtime/kernels/kernel.js';
import type { WordCounts } from './word-counts.js';

/** How to draw a sample. Checkpoints store it, so a field must keep its meaning in later releases. */
export interface Covering {
  /** A word with at most this many tokens is too rare to bring its lines in. */
  readonly rareTokens: number;
  /** The sample has the lines with keys under the first, and at most those with keys under the second or a rare word. */
  readonly keys: readonly [usual: number, most: number];
  /** Within those bounds, it has at least and at most this many pairs. */
  readonly leastPairs: number;
  readonly mostPairs?: number;
  /** A sample with more than this fraction of the pairs is not worth having. */
  readonly mostFraction: number;
  /** Unless the sample has all the lines that teach, the tables lack the words with fewer tokens in it. */
  readonly leastTokens: number;
}

/** Which of these a run has. */
export type Taught = Partial<Record<'dictionary' | 'learnFrom' | 'knownLinks', unknown>>;

export interface Drawn {
  /** The corpus's numbers of the lines, from the lowest key up. */
  readonly lines: Float64Array;
  /** Whether it lacks only repeats and lines of frequent words. */
  readonly isWhole: boolean;
}

export async function drawCovering(
  engine: Engine,
  corpus: Corpus,
  counts: WordCounts,
  { rareTokens, keys, leastPairs, mostPairs = Infinity }: Covering,
): Promise<Drawn> {
  const tokensOf = (side: Side): Uint32Array => {
    const tokens = asShared(new Uint32Array(counts[side].map(capped)));
    tokens[corpus[side].find(RARE_WORD)] = 1;
    return tokens;
  };
  const drawing = { source: tokensOf('source'), target: tokensOf('target'), rareTokens };
  const under = (key: number, withRare: boolean): Promise<Float64Array> =>
    linesUnder(engine, corpus.partitions, { ...drawing, key, withRare });
  const usual = corpus.pairs > leastPairs ? await under(keys[0], false) : undefined;
  if (usual && usual.length >= leastPairs) {
    return { lines: usual.subarray(0, mostPairs), isWhole: false };
  }
  const lines = await under(keys[1], true);
  return { lines: lines.subarray(0, leastPairs), isWhole: lines.length <= leastPairs };
}

function capped(count: number): number {
  return Math.min(count, 2 ** 32 - 1);
}

/**
 * For each line, its cells against what it is worth. The first updates store every pair of words that
 * meet, so they see only the cheapest lines of a sample.
 */
export function costsOfLines(
  text: Sentences,
  counts: WordCounts,
  rareTokens: number,
): Float64Array {
  const { sourceStarts, targetStarts } = text;
  return new Float64Array(sourceStarts.length - 1).map((_, line) => {
    const length =
      sourceStarts[line + 1] - sourceStarts[line] + targetStarts[line + 1] - targetStarts[line];
    const worth =
      worthOf(sourceStarts, text.sourceWords, line, counts.source, rareTokens) +
      worthOf(targetStarts, text.targetWords, line, counts.target, rareTokens);
    return worth > 0 ? (length * length) / worth : Number.MAX_VALUE;
  });
}

/** What one side of a line teaches: the rarer a word, the more, unless it is too rare to learn. */
function worthOf(
  starts: Uint32Array,
  words: Uint32Array,
  line: number,
  counts: Float64Array | Uint32Array,
  rareTokens: number,
): number {
  let worth = 0;
  for (let at = starts[line]; at < starts[line + 1]; at++) {
    if (counts[words[at]] > rareTokens) worth += 1 / counts[words[at]];
  }
  return worth;
}

/** The places of `keys`, from the lowest key up. */
export function orderOf(keys: Float64Array): Float64Array {
  return new Float64Array(placesFrom(0, keys.length).sort((a, b) => keys[a] - keys[b] || a - b));
}

/** The partitions that have any of these lines, each with only those. */
export function withLines(partitions: readonly Partition[], lines: Float64Array): Partition[] {
  const sorted = lines.toSorted();
  let end = 0;
  return partitions.flatMap((partition) => {
    const { firstLine } = partition;
    const start = end;
    while (end < sorted.length && sorted[end] < firstLine + partition.lines) end++;
    const own = new Uint16Array(sorted.subarray(start, end).map((line) => line - firstLine));
    return own.length > 0 ? { ...partition, only: { ...partition.only, lines: own } } : [];
  });
}

interface Drawing extends Record<Side, Uint32Array> {
  rareTokens: number;
  key: number;
  /** Whether a line with a rare word comes in whatever its key, after all the others. */
  withRare: boolean;
}

/** On both sides together. A longer line costs more to learn from, so it must be worth more. */
const USUAL_TOKENS = 50;

/** A candidate is its line, its key and the hash of its words. */
const FIELDS = 3;

/** From the lowest key up. Of lines with the same words, only the first is left. */
async function linesUnder(
  engine: Engine,
  partitions: readonly Partition[],
  settings: Drawing,
): Promise<Float64Array> {
  const hashes = new Vocabulary();
  let lines = new Float64Array(0);
  let keys = new Float64Array(0);
  const pass = { kernel: drawLines.name, settings, tables: [] };
  for await (const { found } of engine.map(partitions, pass)) {
    const bytes = new Uint8Array(found.buffer, found.byteOffset, found.byteLength);
    lines = withRoom(lines, hashes.size + found.length / FIELDS);
    keys = withRoom(keys, lines.length);
    for (let at = 0; at < found.length; at += FIELDS) {
      const known = hashes.size - 1;
      const k = hashes.add(bytes, 8 * (at + 2), 8 * (at + 3)) - 1;
      if (k < known && keys[k] <= found[at + 1]) continue;
      lines[k] = found[at];
      keys[k] = found[at + 1];
    }
  }
  return orderOf(keys.subarray(0, hashes.size - 1)).map((k) => lines[k]);
}

const drawLines = defineKernel(
  'draw-lines',
  (drawing: Drawing, { firstLine, ...text }: Sentences & { firstLine: number }) => {
    const { key: limit, rareTokens, withRare } = drawing;
    const sides = (['source', 'target'] as const).map((side) => ({
      starts: text[`${side}Starts`],
      words: text[`${side}Words`],
      tokens: drawing[side],
    }));
    const found: number[] = [];
    for (let line = 0; line + 1 < text.sourceStarts.length; line++) {
      let worth = 0;
      let rare = 0;
      let length = 0;
      for (const { starts, words, tokens } of sides) {
        length += starts[line + 1] - starts[line];
        for (let at = starts[line]; at < starts[line + 1]; at++) {
          const count = tokens[words[at]];
          if (count <= rareTokens) rare++;
          else worth += 1 / count;
        }
      }
      // A line of mostly rare words is junk, or else too little of it is known to learn the rest.
      const isJunk = 2 * rare > length;
      if (length === 0) continue;
      const fraction = fractionFor(firstLine + line);
      const key = isJunk ? Infinity : (fraction * Math.sqrt(length / USUAL_TOKENS)) / worth;
      if (key >= limit && !(withRare && rare > 0)) continue;
      const last = limit + Number(isJunk) + fraction;
      found.push(firstLine + line, key < limit ? key : last, hashOfLine(sides, line, !isJunk));
    }
    return { found: Float64Array.from(found) };
  },
);

/** With `hidesIds`, the words that occur once all count as the same, so lines that differ only in an id are repeats. */
function hashOfLine(
  sides: readonly Record<'starts' | 'words' | 'tokens', Uint32Array>[],
  line: number,
  hidesIds: boolean,
): number {
  let high = 1;
  let low = 2;
  for (const { starts, words, tokens } of sides) {
    for (let at = starts[line]; at < starts[line + 1]; at++) {
      const word = hidesIds && tokens[words[at]] === 1 ? 0 : words[at];
      high = mixed(high + word);
      low = mixed(low ^ high) + word;
    }
    high = mixed(~high);
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}

/** Above 0 and below 1. */
function fractionFor(line: number): number {
  return (mixed(line ^ 0x9e3779b9) + 0.5) / 2 ** 32;
}

/** MurmurHash3's last step. */
function mixed(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}
