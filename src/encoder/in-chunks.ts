import type { Sentences } from '../text/corpus/corpus.js';
import { cutLongPairs } from '../text/corpus/long-pairs.js';
import type { NumberedLines } from '../text/corpus/parse-batch.js';
import { linesOf } from '../text/corpus/split-lines.js';
import type { EncoderChoice, EncodingHooks } from './choice.js';

// A chunk has enough for many sentences of each length, which are encoded together. Its vectors take about 50 MB.
const CHUNK_LINES = 1024;
const CHUNK_TOKENS = 10_000;

export interface Chunk {
  firstLine: number;
  sentences: Sentences;
  /** For each line, and then for each piece of a pair that is too long to be aligned whole. */
  cosines: Float32Array[];
}

/** Encodes any number of lines, a few hundred at a time. */
export async function* encodeInChunks(
  choice: EncoderChoice,
  { words, sentences: all }: NumberedLines,
  hooks: EncodingHooks,
): AsyncGenerator<Chunk, void> {
  // A run without an encoder should not load its code.
  const { compareLines } = await import('./compare.js');
  const lines = all.sourceStarts.length - 1;
  const tokensBefore = (line: number): number => all.sourceStarts[line] + all.targetStarts[line];
  let end = 0;
  do {
    const firstLine = end;
    const last = Math.min(lines, firstLine + CHUNK_LINES);
    while (end < last && tokensBefore(end) - tokensBefore(firstLine) < CHUNK_TOKENS) end++;
    const sentences = linesOf(all, firstLine, end);
    const cosines = await compareLines(
      choice,
      { words, sentences: cutLongPairs(sentences) },
      hooks,
    );
    yield { firstLine, sentences, cosines };
    hooks.onLines?.(end - firstLine);
  } while (end < lines);
}
