import type { Corpus, Side } from '../../../text/corpus/corpus.js';
import { NULL_WORD } from '../../../text/corpus/vocabulary.js';
import { withPauses } from '../../../runtime/arrays/with-pauses.js';
import { sentencePairs } from '../../../text/corpus/sentences.js';

const LINES_PER_PAUSE = 2 ** 14;

/** By word id. */
export interface WordFacts {
  counts: Uint32Array;
  /** 1 if another word occurs in exactly the same sentences (§5). */
  coupled: Uint8Array;
}

/** All words start in one class, and each sentence splits its words off from the rest of theirs. */
export async function wordFacts(corpus: Corpus, side: Side): Promise<WordFacts> {
  const counts = new Uint32Array(corpus[side].size);
  const classes = new Float64Array(counts.length);
  let classCount = 1;
  await withPauses(corpus.lines, LINES_PER_PAUSE, (from, to) => {
    const lines = Uint32Array.from({ length: to - from }, (_, k) => from + k);
    for (const pair of sentencePairs(corpus, lines)) {
      const firstNew = classCount;
      const splits = new Map<number, number>();
      for (const word of pair[side]) {
        counts[word]++;
        if (classes[word] >= firstNew) continue;
        const split = splits.get(classes[word]) ?? classCount++;
        splits.set(classes[word], split);
        classes[word] = split;
      }
    }
  });

  const sizes = new Map<number, number>();
  for (const id of classes) sizes.set(id, (sizes.get(id) ?? 0) + 1);
  const coupled = Uint8Array.from(classes, (id) => Number(sizes.get(id) !== 1));
  coupled[NULL_WORD] = 0;
  return { counts, coupled };
}
