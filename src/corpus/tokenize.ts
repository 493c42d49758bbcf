import { spanOf, type Span } from './separator.js';

let segmenter: Intl.Segmenter | undefined;

/** Segmenting takes time in the square of a text's length, so long runs go in pieces. */
const RUNS = /[^\s]{1,500}/gu;

function textOf({ bytes, start, end }: Span): string {
  return bytes.toString('utf8', start, end);
}

/** Unicode's word boundaries. The locale is fixed, so the user's own cannot change a result. */
export function tokensOf(text: string): string[] {
  const words = (segmenter ??= new Intl.Segmenter('en', { granularity: 'word' }));
  return (text.match(RUNS) ?? []).flatMap((run) =>
    /^[a-z]+$/i.test(run) ? run : Array.from(words.segment(run), ({ segment }) => segment),
  );
}

export function tokenize(pair: readonly [Span, Span]): [Span, Span] {
  const [source, target] = pair.map((side) => spanOf(tokensOf(textOf(side)).join(' ')));
  return [source, target];
}

/** So many pairs show whether text is tokenised. */
export const CHECKED_PAIRS = 200;
/** A word with a comma or a sentence's last mark stuck to it, or a long run of an unspaced script. */
const UNTOKENIZED =
  /\p{L}{2}[,;](\s|$)|\p{L}{2}[.!?]\s*$|[\p{sc=Han}\p{sc=Hiragana}]{8}|\p{sc=Thai}{25}/u;

export function looksUntokenized(side: Span): boolean {
  return UNTOKENIZED.test(textOf(side));
}
