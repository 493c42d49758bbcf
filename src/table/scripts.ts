// What a word's script says about its form. Nothing here knows a language.

/**
 * In a consonant script, vowel points and accents are optional, as are the strokes that stretch a
 * word or join it to the next. In other scripts marks are letters, and stay.
 */
const POINTS =
  /(?<=[\p{sc=Hebr}\p{sc=Arab}\p{sc=Syrc}\p{sc=Samr}\p{sc=Mand}])[\p{Mn}\u0640\u05be\u05c3]+/gu;

const HAN = /^\p{sc=Han}+/u;
const HANGUL = /^\p{sc=Hang}/u;

export function withoutPoints(word: string): string {
  return word.normalize('NFC').replace(POINTS, '');
}

export function firstCharacters(word: string, count: number): string {
  let end = 0;
  for (let k = 0; k < count && end < word.length; k++)
    end += (word.codePointAt(end) ?? 0) > 0xffff ? 2 : 1;
  return word.slice(0, end);
}

/** A Hangul syllable counts as its two or three letters. */
export function stemByScript(word: string, length: number): string {
  const han = HAN.exec(word)?.[0];
  if (han !== undefined) return hanStem(Array.from(han), length);
  return firstCharacters(HANGUL.test(word) ? word.normalize('NFD') : word, length);
}

/** Each character has a meaning, and a compound's head may be at either end. */
function hanStem(characters: string[], length: number): string {
  return (length === 4 ? characters.slice(-1) : characters.slice(0, Math.max(1, length - 3))).join(
    '',
  );
}
