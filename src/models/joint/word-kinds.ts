// Tells words from punctuation, which seldom translate each other.
import { sharedArray } from '../../arrays/shared-memory.js';
import type { Vocabulary } from '../../corpus/vocabulary.js';
import { encodeText } from '../../files/platform.js';
import { withoutMarkers } from '../../table/view.js';

/** Symbols are neither, since they may stand for either. assembly/lifts.ts knows these values. */
export const [WORD, PUNCTUATION] = [1, 2];

/** Unicode files these under punctuation, but they are read as words. */
const SIGNS = /[%‰‱٪&#@§¶]/u;

const [SMALL_A, SMALL_Z] = encodeText('az');

const known = new WeakMap<Vocabulary, Uint8Array>();

export function kindsOf(words: Vocabulary): Uint8Array {
  const kinds = known.get(words) ?? findKinds(words);
  known.set(words, kinds);
  return kinds;
}

export function areOpposite(first: number, second: number): boolean {
  return (first | second) === (WORD | PUNCTUATION);
}

function findKinds(words: Vocabulary): Uint8Array {
  const [kinds, { bytes, starts }] = [sharedArray(Uint8Array, words.size), words.toArrays()];
  for (let id = 1; id < words.size; id++) {
    // Most words need not be made into strings.
    const first = bytes[starts[id]];
    kinds[id] = first >= SMALL_A && first <= SMALL_Z ? WORD : kindOf(words.word(id));
  }
  return kinds;
}

function kindOf(word: string): number {
  const text = withoutMarkers(word);
  if (/^\p{P}+$/u.test(text)) return SIGNS.test(text.normalize('NFKC')) ? 0 : PUNCTUATION;
  return /[\p{L}\p{N}]/u.test(text) ? WORD : 0;
}
