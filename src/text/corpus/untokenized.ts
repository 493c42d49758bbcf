import { tokenizerOf } from './tokenize.js';

/** So many pairs show whether text is tokenised. */
export const CHECKED_PAIRS = 200;

const UNSPACED =
  '[\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}]';
/** A word with a comma or a sentence's last mark stuck to it. */
const STUCK_MARK = new RegExp(
  `\\p{L}{2}[,;](\\s|$)|\\p{L}{2}[.!?]\\s*$|${UNSPACED}[，。！？]`,
  'u',
);
const UNSPACED_RUN = new RegExp(`${UNSPACED}{4}`, 'u');
const FIRST_CHARACTERS = 200;

export function looksUntokenized(text: string): boolean {
  if (STUCK_MARK.test(text)) return true;
  // In a script without spaces, what stands between two of them is then several words.
  const start = text.slice(0, FIRST_CHARACTERS).trim();
  const spaced = start.split(/\s+/).length;
  if (start.length < 4 * spaced || !UNSPACED_RUN.test(start)) return false;
  return tokenizerOf({})(start).length > 2 * spaced;
}
