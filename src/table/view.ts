import { pick } from '../runtime/arrays/arrays.js';
import type { Side } from '../text/corpus/corpus.js';
import { RARE_WORD } from '../text/corpus/rare-words.js';
import { Vocabulary, wordIn, type VocabularyArrays } from '../text/corpus/vocabulary.js';
import { encodeText } from '../runtime/files/platform.js';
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

/** A table gives the probability of a generated word, given another. */
export type Role = 'given' | 'generated';
export const ROLES = ['given', 'generated'] as const;

export function sideIn({ direction }: View, role: Role): Side {
  return (direction === 'forward') === (role === 'given') ? 'source' : 'target';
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

/**
 * Like `formsOf`, for the words that have `tokens` in a sample. The forms with fewer than `least` become
 * one form, unless they are known. The other words get the id 0.
 */
export function commonFormsOf(
  words: Vocabulary,
  view: View,
  { tokens, least }: { tokens: Float64Array; least: number },
  known?: VocabularyArrays,
): { forms: Vocabulary; formOf: Uint32Array } {
  const arrays = words.toArrays();
  const met = new Vocabulary();
  const metTokens = [0];
  const ids = new Uint32Array(words.size);
  for (let word = 1; word < ids.length; word++) {
    if (tokens[word] === 0) continue;
    ids[word] = met.add(formOf(view, arrays, word));
    metTokens[ids[word]] = (metTokens.at(ids[word]) ?? 0) + tokens[word];
  }
  const forms = known ? Vocabulary.from(known) : new Vocabulary();
  const { bytes, starts } = met.toArrays();
  const kept = Uint32Array.from(metTokens, (count, id) => {
    const form = bytes.subarray(starts[id], starts[id + 1]);
    return id && (forms.find(form) || forms.add(count < least ? RARE_WORD : form));
  });
  return { forms, formOf: pick(kept, ids) };
}

const [CAPITAL_A, CAPITAL_Z, SMALL_A, ZERO, NINE, HASH, AT, LAST_ASCII] = encodeText('AZa09#@\x7f');

/** By byte. Comparisons would be mispredicted all through an address or a hash. */
const [CAPITAL, DIGIT, NOT_ASCII] = [1, 2, 4];
const KINDS = new Uint8Array(256)
  .fill(CAPITAL, CAPITAL_A, CAPITAL_Z + 1)
  .fill(DIGIT, ZERO, NINE + 1)
  .fill(NOT_ASCII, LAST_ASCII + 1);

/** A word's form in a view. It may share the word's memory. */
export function formOf(view: View, words: VocabularyArrays, id: number): Uint8Array {
  const bytes = words.bytes.subarray(words.starts[id], words.starts[id + 1]);
  if (!view.fold && !view.stem && !view.byScript) return bytes;
  return asciiForm(view, bytes) ?? encodeText(formIn(view, wordIn(words, id)));
}

/** Like `formIn`, without making a string. Undefined unless the word is ASCII with no subword marker. */
function asciiForm({ fold, stem }: View, bytes: Uint8Array): Uint8Array | undefined {
  if (bytes[0] === HASH || bytes[bytes.length - 1] === AT) return undefined;
  let kinds = 0;
  for (let k = 0; k < bytes.length; k++) kinds |= KINDS[bytes[k]];
  if (kinds & NOT_ASCII) return undefined;
  const cut = stem && !(kinds & DIGIT) && bytes.length > stem ? bytes.subarray(0, stem) : bytes;
  if (!fold || !(kinds & CAPITAL)) return cut;
  return cut.map((byte) => (KINDS[byte] === CAPITAL ? byte - CAPITAL_A + SMALL_A : byte));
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
