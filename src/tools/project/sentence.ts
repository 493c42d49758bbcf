// A pair as projection sees it: from the side that has the spans to the side that gets them.
import { spacedWords } from '../../text/corpus/raw-side.js';
import { LexalignError, mention, UsageError } from '../../errors.js';
import type { Link } from '../../text/links/links.js';
import { bracketsIn, type Brackets } from './brackets.js';

/** A string counts characters as `slice` does, and a list counts its tokens. */
export type Side = string | readonly string[];
export type Range = readonly [start: number, end: number];

/** A link that has no posterior is certain. */
export interface Linked {
  links: readonly Readonly<Link>[];
  posteriors?: readonly number[];
  sourceSpans?: readonly Range[];
  targetSpans?: readonly Range[];
}

export interface ProjectOptions {
  /** The side that gets the spans. The default is `target`. */
  onto?: 'source' | 'target';
  /** From 0 to 1. A span that is less likely than this to be right is dropped. */
  minConfidence?: number;
}

export interface Sentence extends Brackets {
  readonly tokens: readonly string[];
  /** Where each token lies in its side. */
  readonly places: readonly Range[];
  /** False for a list of tokens, which does not tell where the spaces were. */
  readonly isText: boolean;
}

export interface LinkedPair {
  readonly from: Sentence;
  readonly to: Sentence;
  readonly links: readonly (readonly [from: number, to: number, posterior: number])[];
  /** From 0 to 1: how much of the shorter side lacks a sure link. It is high where the sides are no translations. */
  readonly looseness: number;
}

export function checkOptions({ onto = 'target', minConfidence = 0 }: ProjectOptions): void {
  if (!['source', 'target'].includes(onto)) throw new UsageError('onto must be source or target');
  if (typeof minConfidence !== 'number' || !(minConfidence >= 0 && minConfidence <= 1))
    throw new UsageError(`${mention('minConfidence')} must be a number from 0 to 1`);
}

/** From the source and the target to the side that has the spans and the side that gets them, and back. */
export function turned<T>([first, second]: readonly T[], { onto }: ProjectOptions): [T, T] {
  return onto === 'source' ? [second, first] : [first, second];
}

/** `spell` turns the text of a token into what a reader sees. */
export function linkedPair(
  pair: readonly Side[],
  { links, posteriors, sourceSpans, targetSpans }: Linked,
  options: ProjectOptions,
  spell = (token: string): string => token,
): LinkedPair {
  const sides = [sourceSpans, targetSpans].map((given, k): Sentence => {
    const side = pair[k];
    const places: readonly Range[] =
      typeof side === 'string'
        ? (given ?? spacedWords(side).map(({ start, end }) => [start, end]))
        : side.map((_, at) => [at, at + 1]);
    const tokens = typeof side === 'string' ? places.map((own) => spell(side.slice(...own))) : side;
    return { tokens, places, isText: typeof side === 'string', ...bracketsIn(tokens) };
  });
  const stray = links.find((link) => link.some((at, k) => !Object.hasOwn(sides[k].places, at)));
  if (stray) throw new LexalignError(`link ${stray.join('-')} is not inside the pair`);
  const [from, to] = turned(sides, options);
  const sure = (posteriors ?? []).reduce((sum, posterior) => sum + posterior * posterior, 0);
  const shorter = Math.min(...sides.map(({ tokens }) => tokens.filter(Boolean).length));
  return {
    from,
    to,
    looseness: posteriors ? Math.max(0, 1 - sure / (shorter || 1)) : 0,
    links: links.map((link, k) => [...turned(link, options), posteriors?.[k] ?? 1]),
  };
}

/** The tokens that a range of a side touches. */
export function tokensIn({ places, tokens }: Sentence, [start, end]: Range): number[] {
  if (start === end) return [];
  return [...places.keys()].filter((k) => places[k][0] < end && start < places[k][1] && tokens[k]);
}

/** Says where a fault of the input is. */
export function at<T>(place: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof LexalignError) || error instanceof UsageError) throw error;
    throw error.at(place);
  }
}
