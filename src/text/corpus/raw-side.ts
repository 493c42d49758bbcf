// One side of a pair: the tokens that the model sees, and how they stand in the text that was given.
import type { Text } from './layout/fields.js';
import { spanOf, textOf, type Span } from './layout/separator.js';
import {
  movesPositions,
  type Extent,
  type Token,
  type Tokenizer,
  type Tokenizing,
} from './tokenize.js';

export interface RawSide {
  /** The tokens that links refer to. */
  readonly tokens: readonly string[];
  /** Unless the tokens were given one by one: the text, and their places in it. */
  readonly text?: string;
  readonly spans?: readonly Extent[];
  /** For each token that the model sees, which of `tokens` it is in. Absent if they are the same. */
  readonly positions?: readonly (readonly number[])[];
}

/** What a line has beside its numbered words. One that cannot be used has no sides. */
export interface RawLine {
  readonly id?: string | number;
  readonly sides?: readonly RawSide[];
}

/** A token must stay one, though it is empty or has spaces. */
export function joinTokens(tokens: readonly string[]): string {
  return tokens.map((token) => token.replace(/[ \t\r\n]|^$/g, '\u00a0')).join(' ');
}

/** Soft hyphens, direction marks and the like. U+200C and U+200D are part of spelling, and are not among them. */
const MARKS = /[\u00ad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ufeff]/g;

/** Invisible marks must not make a known word another. A token of nothing else stays, and keeps its position. */
export function withoutMarks(text: string): string {
  if (text.search(MARKS) < 0) return text;
  return text.replace(/[^ \t]+/g, (token) => token.replace(MARKS, '') || token);
}

export function rawSideOf(
  given: Text,
  tokenizer: Tokenizer,
  tokenizing: Tokenizing,
): { seen: Span; raw: RawSide } {
  if (!('bytes' in given)) return { seen: spanOf(joinTokens(given)), raw: { tokens: given } };
  const text = textOf(given);
  const spell = ({ start, end }: Token): string => text.slice(start, end);
  const all = tokenizer(text);
  const seen = all.filter(({ isMarkup }) => !isMarkup);
  const shown = tokenizing.linksOver === 'whitespace' ? spacedWords(text) : all;
  return {
    seen: spanOf(joinTokens(seen.map(spell))),
    raw: {
      text,
      tokens: shown.map(spell),
      spans: shown.map(({ start, end }) => [start, end]),
      positions: movesPositions(tokenizing) ? overlaps(seen, shown) : undefined,
    },
  };
}

/** The tokens that the text has without `tokenize`. */
export function spacedWords(text: string): Token[] {
  return Array.from(text.matchAll(/[^ \t\r\n]+(?:\r+[^ \t\r\n]+)*/g), ({ 0: word, index }) => ({
    start: index,
    end: index + word.length,
  }));
}

/** For each of `tokens`, the `others` that it shares a character with. */
export function overlaps(tokens: readonly Token[], others: readonly Token[]): number[][] {
  let first = 0;
  return tokens.map(({ start, end }) => {
    while (first < others.length && others[first].end <= start) first++;
    const found: number[] = [];
    for (let k = first; k < others.length && others[k].start < end; k++) found.push(k);
    return found;
  });
}

/** From places in a JavaScript string to places among its code points. The spans must rise. */
export function inCodePoints(text: string, spans: readonly Extent[]): Extent[] {
  let [units, points] = [0, 0];
  const reach = (at: number): number => {
    for (; units < at; points++) units += (text.codePointAt(units) ?? 0) > 0xffff ? 2 : 1;
    return points;
  };
  return spans.map(([start, end]) => [reach(start), reach(end)]);
}
