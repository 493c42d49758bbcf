// Checks that links or gold count the tokens of their text.
import { LexalignError, mention } from '../../errors.js';
import { anchorsOf } from './anchors.js';
import { sourceOf, targetOf } from './links.js';
import {
  matchTokens,
  spacedWordsAt,
  tokensAt,
  type TextCorpus,
  type TokenPair,
} from './pair-tokens.js';
import { reachOf, TokenSlips, TRUST, type LineLinks, type LinkedLine } from './slips.js';

export interface FitOptions {
  /** Skips the checks that could be mistaken. A link outside its pair is still an error. */
  trustLinks?: boolean;
  /** Whether the file has only some of each line's links. */
  isPartial?: boolean;
  onWarning?: (message: string) => void;
}

export const CHECKED_LINES = 1000;
/** Fewer checked lines show too little of which words go together, so the corpus's first lines fill them up to this. */
export const CONTEXT_LINES = 300;
/** With this many shifted sentences, the warning about words between spaces becomes an error. */
const MANY_SIDES = 3;

export const SAME_FLAGS = `Give the flags for raw text that the links were made with, or links from ${mention('jsonl')}, which has their tokens.`;

/** At most `CHECKED_LINES` of the items, evenly spread. */
export function spread<Item>(items: readonly Item[]): readonly Item[] {
  const step = Math.ceil(items.length / CHECKED_LINES);
  return items.filter((_, k) => k % step === 0);
}

export function firstOutside(links: LineLinks, [l, m]: readonly number[]): number | undefined {
  return links.find((found) => sourceOf(found) >= l || targetOf(found) >= m);
}

export function describeOutside(link: number, pair: string, [l, m]: readonly number[]): string {
  const why = l === 0 ? 'cannot be used' : `has ${l} source and ${m} target tokens`;
  return `link ${sourceOf(link)}-${targetOf(link)} is outside ${pair}, which ${why}`;
}

/** Links may lie inside their pairs and still count other tokens; this warns of that, or throws. The lines must be in order. */
export function checkFit(
  name: string,
  linked: readonly LinkedLine[],
  corpus: TextCorpus,
  options: FitOptions,
): void {
  if (options.trustLinks || linked.length === 0) return;
  const lines = Uint32Array.from(linked, ({ line }) => line);
  const pairs = tokensAt(corpus, lines);
  const words = spacedWordsAt(corpus, lines);
  if (words) checkSpacedWords(name, linked, pairs, words, options);
  const own = new Set(lines);
  const wanted = Math.max(0, Math.min(corpus.lines, CONTEXT_LINES - lines.length));
  const others = Uint32Array.from({ length: wanted }, (_, k) => k).filter((k) => !own.has(k));
  checkAnchors(name, linked, [...pairs, ...tokensAt(corpus, others)], options);
}

/** `pairs` has the tokens of the `linked` lines, and perhaps more pairs after them. */
export function checkAnchors(
  name: string,
  linked: readonly LinkedLine[],
  pairs: readonly TokenPair[],
  { isPartial, onWarning }: FitOptions,
): void {
  const anchors = anchorsOf(pairs);
  const slips = new TokenSlips({ isPartial });
  linked.forEach(({ line, links }, k) => slips.add(line, links, anchors[k], pairs[k]));
  slips.judge(`${name} seems to count other tokens than the text has`, SAME_FLAGS, onWarning);
}

/** Looks for the commonest misfit, links that count the words between spaces. It shows even in a line or two. */
function checkSpacedWords(
  name: string,
  linked: readonly LinkedLine[],
  pairs: readonly TokenPair[],
  words: readonly TokenPair[],
  { onWarning }: FitOptions,
): void {
  let shifted = 0;
  for (const [entry, { links }] of linked.entries()) {
    for (const [k, reach] of reachOf(links).entries()) {
      const tokens = pairs[entry][k];
      const spaced = words[entry][k];
      if (reach > spaced.length) return;
      if (reach === 0 || reach < spaced.length) continue;
      // The links end at the last word's number. As a token's number, that falls short of the last word.
      const isEarlier = matchTokens(tokens, spaced)[reach - 1]?.[0] < reach - 1;
      if (isEarlier || /\p{L}/u.test(tokens.slice(reach).join(''))) shifted++;
    }
  }
  const message =
    `${name} seems to count the words between spaces, and not the finer tokens in use; ` +
    `${mention('linksOver', 'whitespace')} counts those words`;
  if (shifted >= MANY_SIDES) throw new LexalignError(`${message}\n${TRUST}`);
  if (shifted > 0) onWarning?.(message);
}
