import { Vocabulary, wordIn, type VocabularyArrays } from '../corpus/vocabulary.js';
import { encodeText } from '../files/platform.js';
import type { Direction } from './index-partition.js';
import { firstCharacters, stemByScript, withoutPoints } from './scripts.js';

/** How a table sees the text: which side it generates, and which words it takes for the same. */
export interface View {
  readonly direction: Direction;
  /** Ignores case. */
  readonly fold?: boolean;
  /** Keeps only so many characters of each word. */
  readonly stem?: number;
  /** Follows the rules of scripts.ts. */
  readonly byScript?: boolean;
}

export function viewName({ direction, fold, stem, byScript }: View): string {
  return [direction, fold && 'folded', stem, byScript && 'by-script'].filter(Boolean).join('-');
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
  const asWritten = !view.fold && !view.stem && !view.byScript;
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

const [CAPITAL_A, CAPITAL_Z, LAST_ASCII] = encodeText('AZ\x7f');

/** A word's form in a view. */
export function formOf(view: View, words: VocabularyArrays, id: number): Uint8Array {
  const bytes = words.bytes.subarray(words.starts[id], words.starts[id + 1]);
  // Most words are in small ASCII letters, and need not be made into strings.
  const isOwnForm =
    !view.stem &&
    (!(view.fold || view.byScript) ||
      bytes.every((byte) => byte < CAPITAL_A || (byte > CAPITAL_Z && byte <= LAST_ASCII)));
  return isOwnForm ? bytes : encodeText(formIn(view, wordIn(words, id)));
}

/** A subword piece's marker says where its word starts or ends, and is not one of its characters. */
const PIECE = /^(▁|##|Ġ)?(.+?)(@@)?$/su;

export function withoutMarkers(word: string): string {
  return PIECE.exec(word)?.[2] ?? word;
}

function formIn({ fold, stem, byScript }: View, word: string): string {
  const [, before = '', text = word, after = ''] = (PIECE.exec(word) ?? []) as (
    string | undefined
  )[];
  const folded = fold ? foldCase(text) : text;
  const plain = byScript ? withoutPoints(folded) : folded;
  if (!stem) return before + plain + after;
  // A number's first digits are no stem, so a word with a digit stays whole.
  if (/\d/.test(plain)) return before + plain;
  return before + (byScript ? stemByScript : firstCharacters)(plain, stem);
}

/** The same in every locale. Dotted İ would otherwise leave a stray dot, and final ς differ from σ. */
function foldCase(text: string): string {
  return text.normalize('NFC').replaceAll('İ', 'i').toLowerCase().replaceAll('ς', 'σ');
}
