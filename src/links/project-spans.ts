// Carries annotations, such as entities and tags, from one side of a pair to the other.
import { LexalignError, UsageError } from '../errors.js';
import type { Link } from './links.js';

/** It stands for `side.slice(start, end)`. What follows the two, such as a label, is kept. */
export type Span = readonly [start: number, end: number, ...rest: unknown[]];

export interface ProjectOptions {
  /** The side that gets the spans. The default is `target`. */
  onto?: 'source' | 'target';
}

type Side = string | readonly string[];
type Place = readonly [start: number, end: number];

interface Linked {
  links: readonly Readonly<Link>[];
  sourceSpans?: readonly Place[];
  targetSpans?: readonly Place[];
}

/** The tokens of text that was not tokenised here. */
const SPACED_WORDS = /[^ \t\r\n]+(?:\r+[^ \t\r\n]+)*/g;

/** For each span of one side, the shortest of the other that holds all its links, or null if it has none. */
export function project<const S extends Span>(
  [source, target]: readonly [Side, Side],
  { links, sourceSpans, targetSpans }: Linked,
  spans: readonly S[],
  { onto = 'target' }: ProjectOptions = {},
): (Moved<S> | null)[] {
  if (!['source', 'target'].includes(onto)) throw new UsageError('onto must be source or target');
  const sides = [placesIn(source, sourceSpans), placesIn(target, targetSpans)];
  const stray = links.find((link) => link.some((at, k) => !Object.hasOwn(sides[k], at)));
  if (stray) throw new LexalignError(`link ${stray.join('-')} is not inside the pair`);
  const isReverse = onto === 'source';
  const [from, to] = isReverse ? sides.reverse() : sides;
  const turned = isReverse ? links.map(([i, j]): Link => [j, i]) : links;
  return spans.map((span) => {
    checkSpan(span, (isReverse ? target : source).length);
    const [start, end, ...rest] = span;
    const linked = turned.filter(([i]) => from[i][0] < end && start < from[i][1]).map(([, j]) => j);
    if (start === end || linked.length === 0) return null;
    const first = linked.reduce((a, b) => Math.min(a, b));
    const last = linked.reduce((a, b) => Math.max(a, b));
    return [to[first][0], to[last][1], ...rest] as Moved<S>;
  });
}

type Moved<S> = S extends readonly [number, number, ...infer Rest]
  ? [start: number, end: number, ...rest: Rest]
  : never;

export function checkSpan(span: unknown, length: number): asserts span is Span {
  const [start, end] = Array.isArray(span) ? (span as number[]) : [];
  if (Number.isInteger(start) && Number.isInteger(end) && 0 <= start && start <= end) {
    if (end <= length) return;
    throw new LexalignError(
      `span [${start}, ${end}] ends past its side, whose length is ${length}`,
    );
  }
  throw new LexalignError('a span must be [start, end], with whole numbers and 0 ≤ start ≤ end');
}

/** Where each token lies in its side. */
function placesIn(side: Side, given?: readonly Place[]): readonly Place[] {
  if (typeof side !== 'string') return side.map((_, k) => [k, k + 1]);
  return (
    given ??
    Array.from(side.matchAll(SPACED_WORDS), ({ 0: word, index }) => [index, index + word.length])
  );
}
