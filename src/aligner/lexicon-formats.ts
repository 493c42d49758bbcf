import { log } from '../runtime/kernels/math.js';

type Format = (word: string, translation: string, probability: number) => string;

export function sixDigits(value: number): number {
  return Number(value.toPrecision(6));
}

/** A word's own apostrophes before such a sign get one more too, so that the guard can be taken off. */
const LIKE_A_FORMULA = /^'*([=+\-@].|[\t\r])/su;

export function withoutFormulaGuard(text: string): string {
  return text.startsWith("'") && LIKE_A_FORMULA.test(text) ? text.slice(1) : text;
}

/** A spreadsheet would run a cell that starts like a formula, or read on from an opening quote. */
export function sheetCell(word: string, needsQuotes = /["\r]/): string {
  const text = LIKE_A_FORMULA.test(word) ? `'${word}` : word;
  return needsQuotes.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const logProbabilities: Format = (word, translation, p) =>
  `${word}\t${translation}\t${sixDigits(log(p))}`;
const translationFirst: Format = (word, translation, p) => `${translation} ${word} ${sixDigits(p)}`;

export const LEXICON_FORMATS = {
  tsv: (word, translation, p) => `${sheetCell(word)}\t${sheetCell(translation)}\t${sixDigits(p)}`,
  fast_align: logProbabilities,
  sockeye: logProbabilities,
  marian: translationFirst,
  moses: translationFirst,
} satisfies Record<string, Format>;

export type LexiconFormat = keyof typeof LEXICON_FORMATS;
