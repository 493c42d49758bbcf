import { isUtf8 } from 'node:buffer';
import { Vocabulary, type VocabularyArrays } from '../../text/corpus/vocabulary.js';

/** One side's words as they are written out, each with a space after it. */
export interface PhraseWords extends VocabularyArrays {
  /** For each id in the corpus, the word's id here. Words that are written alike share one. */
  readonly ids: Uint32Array;
  /** The id of the separator, which ends a phrase. */
  readonly end: number;
}

/** From a word to how it is written, both in Latin-1, which keeps any bytes. */
export type Spelling = (word: string) => string;

/** Ids rise with the words' bytes, so sorting by ids orders lines as `LC_ALL=C sort` does. */
export function phraseWords(words: Vocabulary, spell: Spelling, separator: string): PhraseWords {
  const written = Array.from({ length: words.size }, (_, id) =>
    id === 0 ? separator : `${spell(words.word(id, 'latin1'))} `,
  );
  const sorted = new Vocabulary();
  const ids = new Uint32Array(words.size);
  const order = Array.from(written.keys()).sort((a, b) =>
    written[a] < written[b] ? -1 : Number(written[a] > written[b]),
  );
  for (const id of order) ids[id] = sorted.add(Buffer.from(written[id], 'latin1'));
  return { ...sorted.toArrays(), ids, end: ids[0] };
}

export function lowercased(word: string): string {
  const bytes = Buffer.from(word, 'latin1');
  return isUtf8(bytes) ? Buffer.from(bytes.toString().toLowerCase()).toString('latin1') : word;
}
