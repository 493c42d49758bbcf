import type { NumberedLines } from './parse-batch.js';
import { Vocabulary, type VocabularyArrays } from './vocabulary.js';

/** Aligning takes time for each word of a vocabulary, so that should have only the lines' own. */
export function withOwnWords({ words, sentences }: NumberedLines): NumberedLines {
  const source = ownWords(words.source, sentences.sourceWords);
  const target = ownWords(words.target, sentences.targetWords);
  return {
    words: { source: source.words, target: target.words },
    sentences: { ...sentences, sourceWords: source.tokens, targetWords: target.tokens },
  };
}

function ownWords(
  { bytes, starts }: VocabularyArrays,
  all: Uint32Array,
): { words: VocabularyArrays; tokens: Uint32Array } {
  const own = new Vocabulary();
  const ids = new Uint32Array(starts.length);
  const tokens = new Uint32Array(all.length);
  for (let k = 0; k < all.length; k++) {
    const id = all[k];
    tokens[k] = ids[id] ||= own.add(bytes, starts[id], starts[id + 1]);
  }
  return { words: own.toArrays(), tokens };
}
