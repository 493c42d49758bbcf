import { sentencesOf } from '../corpus/stored-lines.js';
import type { Corpus, Side } from '../corpus/corpus.js';

export type SentencePair = Record<Side, Uint32Array> & { line: number };

/** The lines `[from, to)` as word ids. A line that cannot be used is empty on both sides. */
export function* sentencePairs(
  corpus: Corpus,
  from = 0,
  to = corpus.lines,
): Generator<SentencePair, void> {
  for (const partition of corpus.partitions) {
    const { firstLine, lines } = partition;
    if (firstLine >= to || firstLine + lines <= from) continue;
    const { sourceStarts, sourceWords, targetStarts, targetWords } = sentencesOf(partition);
    for (let k = Math.max(0, from - firstLine); k < Math.min(lines, to - firstLine); k++) {
      yield {
        line: firstLine + k,
        source: sourceWords.subarray(sourceStarts[k], sourceStarts[k + 1]),
        target: targetWords.subarray(targetStarts[k], targetStarts[k + 1]),
      };
    }
  }
}
