import { Vocabulary, wordIn, type VocabularyArrays } from '../corpus/vocabulary.js';
import type { Direction } from './index-partition.js';

/** How a table sees the text: which side it generates, and which words it takes for the same. */
export interface View {
  readonly direction: Direction;
  /** Ignores case. */
  readonly fold?: boolean;
  /** Keeps only so many characters of each word. */
  readonly stem?: number;
}

export function viewName({ direction, fold, stem }: View): string {
  return `${direction}${fold ? '-folded' : ''}${stem ? `-${stem}` : ''}`;
}

/**
 * The forms that a vocabulary's words take in a view, numbered after the `known` ones if there are
 * any. `formOf` is empty if each word is its own form.
 */
export function formsOf(
  words: Vocabulary,
  view: View,
  known?: VocabularyArrays,
): { forms: Vocabulary; formOf: Uint32Array } {
  const asWritten = !view.fold && !view.stem;
  if (asWritten && !known) return { forms: words, formOf: new Uint32Array(0) };
  const forms = known ? Vocabulary.from(known) : new Vocabulary();
  if (asWritten) return { forms, formOf: words.idsIn(forms, 'add') };
  const arrays = words.toArrays();
  const ids = Uint32Array.from(
    arrays.starts.subarray(1),
    (_, id) => id && forms.add(formOf(view, arrays, id)),
  );
  return { forms, formOf: ids };
}

const [CAPITAL_A, CAPITAL_Z, LAST_ASCII] = Buffer.from('AZ\x7f');

/** A word's form in a view. */
export function formOf(view: View, words: VocabularyArrays, id: number): Uint8Array {
  const bytes = words.bytes.subarray(words.starts[id], words.starts[id + 1]);
  // Most words are in small ASCII letters, and need not be made into strings.
  const isOwnForm =
    !view.stem &&
    (!view.fold ||
      bytes.every((byte) => byte < CAPITAL_A || (byte > CAPITAL_Z && byte <= LAST_ASCII)));
  return isOwnForm ? bytes : Buffer.from(formIn(view, wordIn(words, id)));
}

/** A subword piece's marker says where its word starts or ends, and is not one of its characters. */
const PIECE = /^(▁|##|Ġ)?(.+?)(@@)?$/su;

export function withoutMarkers(word: string): string {
  return PIECE.exec(word)?.[2] ?? word;
}

function formIn({ fold, stem }: View, word: string): string {
  const [, before = '', text = word, after = ''] = (PIECE.exec(word) ?? []) as (
    string | undefined
  )[];
  const folded = fold ? foldCase(text) : text;
  return stem ? before + firstCharacters(folded, stem) : before + folded + after;
}

/** The same in every locale. Dotted İ would otherwise leave a stray dot, and final ς differ from σ. */
function foldCase(text: string): string {
  return text.normalize('NFC').replaceAll('İ', 'i').toLowerCase().replaceAll('ς', 'σ');
}

/** A number's first digits are no stem, so a word with a digit stays whole. */
function firstCharacters(text: string, count: number): string {
  if (text.length <= count || /\d/.test(text)) return text;
  return Array.from(text).slice(0, count).join('');
}
