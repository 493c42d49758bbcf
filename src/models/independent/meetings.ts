// Counts the sentence pairs in which words occur, and in which two words meet.
import { NULL_WORD } from '../../text/corpus/vocabulary.js';
import { passOf, type Terms } from '../../training/engine/engine.js';
import { defineKernel } from '../../runtime/kernels/kernel.js';
import type { PartitionIndex } from '../../table/index-partition.js';
import type { Way } from '../one-way.js';

const countMeetings = defineKernel(
  'count-meetings',
  (_: null, [index]: PartitionIndex[]): Terms => {
    const { givenStarts, givenWords, occurrenceStarts, occurrences, rowStarts, columns } = index;
    const distinct = distinctWords(givenStarts, givenWords, index.givenIds.length);
    const pairs = new Float32Array(columns.length);
    const met = new Uint32Array(index.givenIds.length);
    for (let row = 0; row + 1 < rowStarts.length; row++) {
      for (let k = occurrenceStarts[row], last = -1; k < occurrenceStarts[row + 1]; k++) {
        const sentence = occurrences[2 * k];
        if (sentence === last) continue;
        last = sentence;
        met[NULL_WORD]++;
        for (let at = distinct.starts[sentence]; at < distinct.starts[sentence + 1]; at++) {
          met[distinct.words[at]]++;
        }
      }
      for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
        pairs[entry] = met[columns[entry]];
        met[columns[entry]] = 0;
      }
    }
    const tokens = new Float32Array(rowStarts.length - 1).map(
      (_, row) => occurrenceStarts[row + 1] - occurrenceStarts[row],
    );
    return {
      counts: [pairs],
      sums: {
        givens: { values: distinct.sentencesWith, places: index.givenIds },
        tokens: { values: tokens, places: index.generatedIds },
      },
    };
  },
);

function distinctWords(
  sentenceStarts: Uint32Array,
  tokens: Uint16Array,
  wordCount: number,
): { starts: Uint32Array; words: Uint32Array; sentencesWith: Float32Array } {
  const starts = new Uint32Array(sentenceStarts.length);
  const words = new Uint32Array(tokens.length);
  const sentencesWith = new Float32Array(wordCount);
  const lastSentenceOf = new Int32Array(wordCount).fill(-1);
  let count = 0;
  for (let sentence = 0; sentence + 1 < starts.length; sentence++) {
    for (let at = sentenceStarts[sentence]; at < sentenceStarts[sentence + 1]; at++) {
      const word = tokens[at];
      if (lastSentenceOf[word] === sentence) continue;
      lastSentenceOf[word] = sentence;
      sentencesWith[word]++;
      words[count++] = word;
    }
    starts[sentence + 1] = count;
  }
  return { starts, words, sentencesWith };
}

/**
 * `pairs` and `givens` count sentences, and `tokens` counts each generated word's tokens. NULL is in
 * every sentence, so the first entry of f's row also counts the sentences with f.
 */
export async function meetings({
  context,
  table,
}: Way): Promise<{ pairs: Float64Array; givens: Float64Array; tokens: Float64Array }> {
  const { given, generated } = table.layout;
  const { counts, sums } = await context.sum({
    ...passOf(countMeetings, null, [table.reading()]),
    counts: true,
    sums: { givens: given.size, tokens: generated.size },
  });
  sums.givens[NULL_WORD] = context.corpus.pairs;
  return { pairs: counts[0], givens: sums.givens, tokens: sums.tokens };
}
