import { arrayIn, type Allocate } from '../../runtime/arrays/block.js';
import type { NumberedLines } from './parse-batch.js';
import { RARE_WORD } from './rare-words.js';
import { Vocabulary, type VocabularyArrays } from './vocabulary.js';

const [SPACE] = RARE_WORD;

/**
 * The same lines with a vocabulary of their own, which also has their rare words. Aligning takes
 * time for each word of a vocabulary. `room` holds their tokens.
 */
export function withOwnWords(
  { words, sentences }: NumberedLines,
  room: Allocate = (length) => new Uint8Array(length),
): NumberedLines {
  const { sourceStarts, sourceWords, targetStarts, targetWords } = sentences;
  const tokens = arrayIn(room, Uint32Array, sourceWords.length + targetWords.length);
  const source = tokens.subarray(0, sourceWords.length);
  const target = tokens.subarray(sourceWords.length);
  return {
    words: {
      source: renumber(words.source, sourceWords, source, sentences.sourceSpellings),
      target: renumber(words.target, targetWords, target, sentences.targetSpellings),
    },
    sentences: { sourceStarts, sourceWords: source, targetStarts, targetWords: target },
  };
}

/** Writes each token's number among the words that it returns. */
function renumber(
  { bytes, starts }: VocabularyArrays,
  all: Uint32Array,
  tokens: Uint32Array,
  spellings?: Uint8Array,
): VocabularyArrays {
  const own = new Vocabulary();
  const ids = new Uint32Array(starts.length);
  for (let k = 0, next = 0; k < all.length; k++) {
    const id = all[k];
    if (ids[id] > 0) tokens[k] = ids[id];
    else if (spellings && bytes[starts[id]] === SPACE) {
      let end = next;
      while (end < spellings.length && spellings[end] !== SPACE) end++;
      tokens[k] = own.add(spellings, next, end);
      next = end + 1;
    } else tokens[k] = ids[id] = own.add(bytes, starts[id], starts[id + 1]);
  }
  return own.toArrays();
}
