import { firstAtLeast } from '../../runtime/arrays/arrays.js';
import { sentencesOf } from './stored-lines.js';
import type { Corpus, Side } from './corpus.js';

export type SentencePair = Record<Side, Uint32Array> & { line: number };

/** These rising lines, or else all, as word ids. A line that cannot be used is empty on both sides. */
export function* sentencePairs(corpus: Corpus, only?: Uint32Array): Generator<SentencePair, void> {
  for (const partition of corpus.partitions) {
    const { firstLine, lines } = partition;
    const own = only
      ? only.subarray(firstAtLeast(only, firstLine), firstAtLeast(only, firstLine + lines))
      : Uint32Array.from({ length: lines }, (_, k) => firstLine + k);
    if (own.length === 0) continue;
    const { sourceStarts, sourceWords, targetStarts, targetWords } = sentencesOf(partition);
    for (const line of own) {
      const k = line - firstLine;
      yield {
        line,
        source: sourceWords.subarray(sourceStarts[k], sourceStarts[k + 1]),
        target: targetWords.subarray(targetStarts[k], targetStarts[k + 1]),
      };
    }
  }
}
