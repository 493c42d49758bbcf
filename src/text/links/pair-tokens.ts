// The tokens that links count, and how two ways to split one sentence lie against each other.
import type { Corpus } from '../corpus/corpus.js';
import { rawLinesAt, type KeptText } from '../corpus/kept-text.js';
import { overlaps, spacedWords } from '../corpus/raw-side.js';
import { sentencePairs, tokensOf } from '../corpus/sentences.js';
import { movesPositions, type Token } from '../corpus/tokenize.js';

/** The source's tokens and the target's. A pair that cannot be used has none. */
export type TokenPair = readonly (readonly string[])[];

export interface TextCorpus extends Corpus {
  readonly text?: KeptText;
  /** The corpus as it was read, if links have since brought their own tokens. */
  readonly asRead?: Corpus;
}

/** The tokens that links count, in these rising lines. */
export function tokensAt(corpus: TextCorpus, lines: Uint32Array): TokenPair[] {
  const { text } = corpus;
  if (text && movesPositions(text.tokenizing)) {
    const raw = rawLinesAt(text, lines);
    return raw.map(({ sides }) => sides?.map(({ tokens }) => tokens) ?? [[], []]);
  }
  return Array.from(sentencePairs(corpus, lines), (pair) => [
    tokensOf(corpus, pair, 'source'),
    tokensOf(corpus, pair, 'target'),
  ]);
}

/** The words between spaces, where the tokens may be others. */
export function spacedWordsAt(corpus: TextCorpus, lines: Uint32Array): TokenPair[] | undefined {
  if (!corpus.text?.tokenizing.tokenize) return corpus.asRead && tokensAt(corpus.asRead, lines);
  return rawLinesAt(corpus.text, lines).map(
    ({ sides }) =>
      sides?.map(({ text, tokens }) =>
        text === undefined
          ? tokens
          : spacedWords(text).map(({ start, end }) => text.slice(start, end)),
      ) ?? [[], []],
  );
}

/** What is left of a token however its sentence was split. Tokenisers also change case and accents' form. */
function lettersOf(token: string): string {
  if (/^[!-~]*$/.test(token)) return token.toUpperCase();
  const visible = token.replace(/[\s\p{Cc}\p{Cf}\p{Default_Ignorable_Code_Point}]/gu, '');
  return visible.normalize('NFKD').toUpperCase().replaceAll(' ', '');
}

/** The same for all ways to split one pair. */
export function spellingOf(pair: TokenPair): string {
  return pair.map((side) => side.map(lettersOf).join('')).join('\n');
}

export function areSame(first: TokenPair, second: TokenPair): boolean {
  return first.every((side, k) => side.join(' ') === second[k].join(' '));
}

/** For each of `tokens`, the `others` that it shares a character with. Both must spell one sentence. */
export function matchTokens(tokens: readonly string[], others: readonly string[]): number[][] {
  if (areSame([tokens], [others])) return tokens.map((_, k) => [k]);
  return overlaps(extentsOf(tokens), extentsOf(others));
}

function extentsOf(tokens: readonly string[]): Token[] {
  let end = 0;
  return tokens.map((token) => ({ start: end, end: (end += lettersOf(token).length) }));
}
