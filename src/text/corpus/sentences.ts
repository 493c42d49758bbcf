import { firstAtLeast } from '../../runtime/arrays/arrays.js';
import { decodeText } from '../../runtime/files/platform.js';
import { sentencesOf } from './stored-lines.js';
import type { Corpus, Sentences, Side } from './corpus.js';

export type SentencePair = Record<Side, Uint32Array> & {
  line: number;
  /** Those of its rare words, in order. */
  spellings: (side: Side) => string[];
};

/** These rising lines, or else all, as word ids. A line that cannot be used is empty on both sides. */
export function* sentencePairs(corpus: Corpus, only?: Uint32Array): Generator<SentencePair, void> {
  for (const partition of corpus.partitions) {
    const { firstLine, lines } = partition;
    const own = only
      ? only.subarray(firstAtLeast(only, firstLine), firstAtLeast(only, firstLine + lines))
      : Uint32Array.from({ length: lines }, (_, k) => firstLine + k);
    if (own.length === 0) continue;
    const sentences = sentencesOf(partition);
    const { sourceStarts, sourceWords, targetStarts, targetWords } = sentences;
    for (const line of own) {
      const k = line - firstLine;
      yield {
        line,
        spellings: (side) => spellingsAt(sentences, side, k),
        source: sourceWords.subarray(sourceStarts[k], sourceStarts[k + 1]),
        target: targetWords.subarray(targetStarts[k], targetStarts[k + 1]),
      };
    }
  }
}

function spellingsAt(sentences: Sentences, side: Side, line: number): string[] {
  const starts = sentences[`${side}SpellingStarts`];
  const bytes = sentences[`${side}Spellings`];
  return starts && bytes ? decodeText(bytes, starts[line], starts[line + 1]).split(' ') : [];
}

/** One side of a pair, as it was written. */
export function tokensOf(corpus: Corpus, pair: SentencePair, side: Side): string[] {
  const spellings = pair.spellings(side).reverse();
  const words = Array.from(pair[side], (id) => corpus[side].word(id));
  return words.map((word) => (word === ' ' ? (spellings.pop() ?? word) : word));
}
