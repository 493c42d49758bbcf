// Splits raw text into tokens, each of which knows its place in it.
import { errorMessage, mention, quote, UsageError } from '../../errors.js';
import { forSegmenter } from '../../runtime/files/platform.js';

export const LINKS_OVER = ['tokens', 'whitespace'] as const;

type Patterns = string | RegExp | readonly (string | RegExp)[];

/** Each of the others turns `tokenize` on. */
export interface TokenOptions {
  /** Splits words from punctuation, and text without spaces into words. */
  tokenize?: boolean;
  /** What matches is one token. */
  protect?: Patterns;
  /** Likewise, and it gets no link. */
  markup?: Patterns;
  /** Characters that count as letters. */
  wordChars?: string;
  /** With `whitespace`, links join the raw text's space-separated words. */
  linksOver?: (typeof LINKS_OVER)[number];
}

/** Checked, and fit to be sent and stored. A rule that is not in use is absent. */
export interface Tokenizing extends TokenOptions {
  protect?: string[];
  markup?: string[];
}

/** `[start, end)` */
export type Extent = [start: number, end: number];

export interface Token {
  start: number;
  end: number;
  isMarkup?: boolean;
}

/** What is not `given` is as the model was trained. */
export function tokenizingOf(given: TokenOptions, model: Tokenizing = {}): Tokenizing {
  const { wordChars = model.wordChars, linksOver = model.linksOver } = given;
  if (linksOver !== undefined && !LINKS_OVER.includes(linksOver))
    throw new UsageError(`${mention('linksOver')} must be one of ${LINKS_OVER.join(', ')}`);
  if (wordChars !== undefined && (typeof wordChars !== 'string' || /\s/.test(wordChars)))
    throw new UsageError(`${mention('wordChars')} must be characters other than spaces`);
  if (given.tokenize === false) return { tokenize: false };
  const [protect, markup] = (['protect', 'markup'] as const).map((name) =>
    [given[name] ?? model[name] ?? []].flat().map((pattern) => checked(name, pattern)),
  );
  const rules: Tokenizing = {
    ...(protect.length > 0 && { protect }),
    ...(markup.length > 0 && { markup }),
    ...(wordChars && { wordChars }),
    ...(linksOver === 'whitespace' && { linksOver }),
  };
  return { tokenize: hasRules(rules) || (given.tokenize ?? model.tokenize), ...rules };
}

function hasRules({ protect, markup, wordChars, linksOver }: Tokenizing): boolean {
  return (protect ?? markup ?? wordChars ?? linksOver) !== undefined;
}

/** Whether the positions in a link can differ from those that the model sees. */
export function movesPositions({ markup, linksOver }: Tokenizing): boolean {
  return (markup ?? linksOver) !== undefined;
}

function checked(name: string, pattern: string | RegExp): string {
  const flags = pattern instanceof RegExp ? pattern.flags.replace(/[^ims]/g, '') : '';
  const text = pattern instanceof RegExp ? (flags && `(?${flags})`) + pattern.source : pattern;
  try {
    compile(text);
    return text;
  } catch (error) {
    const cause = errorMessage(error).replace(/.*: /s, '');
    throw new UsageError(
      `${mention(name)} ${quote(String(pattern))} is no regular expression: ${cause}`,
    );
  }
}

/** Flags may stand in front, as in `(?i)`. */
function compile(pattern: string): RegExp {
  const [, flags = '', source] = /^(?:\(\?([ims]+)\))?(.*)$/s.exec(pattern) as (
    string | undefined
  )[];
  try {
    return new RegExp(source ?? '', `gu${flags}`);
  } catch {
    // Unicode mode refuses needless escapes, such as `\<`.
    return new RegExp(source ?? '', `g${flags}`);
  }
}

let segmenter: Intl.Segmenter | undefined;

/** Segmenting takes time in the square of a text's length, so a long stretch between spaces goes in pieces. */
const STRETCHES = /[^\s]{1,500}/gu;
const INVISIBLE = /^[\p{Cc}\p{Cf}\p{Default_Ignorable_Code_Point}]+$/u;

export type Tokenizer = (text: string) => Token[];

export function tokenizerOf({ protect = [], markup = [], wordChars = '' }: Tokenizing): Tokenizer {
  const patterns = [...markup, ...protect].map(compile);
  const escaped = Array.from(wordChars, (c) => `\\u{${(c.codePointAt(0) ?? 0).toString(16)}}`);
  const letters = new RegExp(`[${escaped.join('')}]`, 'gu');
  return (text) => {
    const whole = patterns
      .flatMap((pattern, k) => matchesOf(pattern, text, k < markup.length))
      .sort((a, b) => a.start - b.start || b.end - a.end);
    const seen = wordChars ? text.replace(letters, (c) => 'a'.repeat(c.length)) : text;
    const tokens: Token[] = [];
    let at = 0;
    for (const token of whole) {
      if (token.start < at) continue;
      addWords(seen.slice(at, token.start), at, tokens);
      tokens.push(token);
      at = token.end;
    }
    addWords(seen.slice(at), at, tokens);
    return tokens;
  };
}

/** Without the spaces at their ends. None ends in the middle of a character. */
function matchesOf(pattern: RegExp, text: string, isMarkup: boolean): Token[] {
  const isInside = (at: number): number => Number((text.codePointAt(at - 1) ?? 0) > 0xffff);
  return Array.from(text.matchAll(pattern), ({ 0: match, index }) => {
    const [start, end] = [
      index + match.length - match.trimStart().length,
      index + match.trimEnd().length,
    ];
    return start < end
      ? [{ start: start - isInside(start), end: end + isInside(end), isMarkup }]
      : [];
  }).flat();
}

function addWords(text: string, offset: number, tokens: Token[]): void {
  STRETCHES.lastIndex = 0;
  for (let found; (found = STRETCHES.exec(text));) {
    const first = offset + found.index;
    for (const { start, end } of wordsIn(found[0]))
      tokens.push({ start: first + start, end: first + end });
  }
}

/** The segmenter takes microseconds a call, and text repeats itself, so the answers for short stretches are kept. */
const segmented = new Map<string, readonly Token[]>();
const MOST_KEPT_STRETCHES = 2 ** 15;
const LONGEST_KEPT_STRETCH = 24;

/** By Unicode's word boundaries. The locale is fixed, so the user's own cannot change a result. */
function wordsIn(stretch: string): readonly Token[] {
  if (/^[a-z]+$/i.test(stretch)) return [{ start: 0, end: stretch.length }];
  const known = segmented.get(stretch);
  if (known) return known;
  segmenter ??= new Intl.Segmenter('en', { granularity: 'word' });
  const words: Token[] = [];
  for (const { segment, index } of segmenter.segment(forSegmenter(stretch))) {
    if (!INVISIBLE.test(segment)) words.push({ start: index, end: index + segment.length });
  }
  if (segmented.size === MOST_KEPT_STRETCHES) segmented.clear();
  // The key is a copy, since a slice of a line would keep the whole line in memory.
  if (stretch.length <= LONGEST_KEPT_STRETCH) segmented.set(stretch.split('').join(''), words);
  return words;
}
