// Results line by line, for people and programs rather than for kernels.
import { inCodePoints, joinTokens } from '../text/corpus/raw-side.js';
import { lengthAt, shownTokens } from '../text/corpus/token-lines.js';
import { defineKernel } from '../runtime/kernels/kernel.js';
import { formatLinks } from '../text/links/format.js';
import { gizaLines } from '../text/links/giza.js';
import {
  lineCount,
  linksOfLine,
  listOfLine,
  sourceOf,
  targetOf,
  type Link,
} from '../text/links/links.js';
import { moveLinks } from '../text/links/positions.js';
import type { Direction } from '../table/index-partition.js';
import type { AlignedLines } from './decoder.js';

export interface Alignment {
  /** With `idColumn`: the pair's id. */
  id?: string | number;
  links: Link[];
  /** With `scores`: each link's posterior. */
  posteriors?: number[];
  /** With `scores`: the log-score per token of the target given the source. Higher is better. */
  forward?: number;
  /** Likewise, of the source given the target. */
  reverse?: number;
  /** With `scores`: from 0 to 1, how well the two sides translate each other. */
  quality?: number;
  /** With `tokenize`: the tokens that the links refer to. */
  source?: string[];
  target?: string[];
  /** With `tokenize`: where each token starts and ends in its side's text, as `slice` counts. */
  sourceSpans?: [start: number, end: number][];
  targetSpans?: [start: number, end: number][];
}

/** JSON Lines, with or without the tokens and ids, or else plain lines. Either has the scores if the links do. */
export interface Format {
  jsonl?: boolean;
  withTokens?: boolean;
  withIds?: boolean;
  /** GIZA's A3 format instead, as this direction writes it. */
  giza?: Direction;
}

const SIDES = ['source', 'target'] as const;

/** A line that could not be used has no links and no scores. Spans in `jsonl` count code points. */
export function alignmentsOf(lines: AlignedLines, format: Format = {}): Alignment[] {
  const { sentences, links, raw } = lines;
  const { forward, reverse, quality } = links;
  return Array.from({ length: lineCount(links) }, (_, line) => {
    const { id, sides } = raw?.[line] ?? {};
    const { posteriors, ...alignment }: Alignment = {
      ...(format.withIds && id !== undefined && { id }),
      ...linksAt(lines, line),
    };
    if (posteriors && lengthAt(sentences, 'source', line) > 0) {
      Object.assign(alignment, { posteriors });
      if (forward) alignment.forward = forward[line] / lengthAt(sentences, 'target', line);
      if (reverse) alignment.reverse = reverse[line] / lengthAt(sentences, 'source', line);
      if (quality) alignment.quality = quality[line];
    }
    if (!format.withTokens) return alignment;
    for (const side of SIDES) alignment[side] = [...shownTokens(lines, side, line)];
    SIDES.forEach((side, k) => {
      const { text = '', spans } = sides?.[k] ?? { spans: [] };
      if (spans) alignment[`${side}Spans`] = format.jsonl ? inCodePoints(text, spans) : [...spans];
    });
    return alignment;
  });
}

/** Where several of the model's links become one, it has the highest of their posteriors. */
function linksAt({ links, raw }: AlignedLines, line: number): Alignment {
  const own = links.posteriors?.subarray(links.starts[line], links.starts[line + 1]);
  const [source, target] = raw?.[line].sides?.map(({ positions }) => positions) ?? [];
  if (!(source ?? target)) return { links: listOfLine(links, line), posteriors: own && [...own] };
  const moved = [...moveLinks(linksOfLine(links, line), source, target)];
  return {
    links: moved.map(([found]) => [sourceOf(found), targetOf(found)]),
    posteriors: own && moved.map(([, origins]) => Math.max(...origins.map((k) => own[k]))),
  };
}

export const formatAligned = defineKernel(
  'format-aligned',
  (format: Format, lines: AlignedLines): Uint8Array => {
    if (format.giza) return new TextEncoder().encode(gizaText(lines, format.giza));
    const isMoved = lines.raw?.some(({ sides }) => sides?.some(({ positions }) => positions));
    if (!format.jsonl && !lines.links.posteriors && !isMoved) return formatLinks(lines.links);
    const texts = format.jsonl
      ? alignmentsOf(lines, format).map(jsonLine)
      : alignmentsOf(lines).map(plainLine);
    return new TextEncoder().encode(texts.join(''));
  },
);

/** A line that could not be used is a pair without words, so that no later one moves. */
function gizaText(lines: AlignedLines, direction: Direction): string {
  const { links } = lines;
  const pairs = Array.from({ length: lineCount(links) }, (_, line) => {
    const isUsed = lengthAt(lines.sentences, 'source', line) > 0;
    const [source, target] = SIDES.map((side) =>
      isUsed ? shownTokens(lines, side, line).map((token) => joinTokens([token])) : [],
    );
    const found = linksAt(lines, line).links;
    const pair =
      direction === 'forward'
        ? { given: source, generated: target, links: found }
        : { given: target, generated: source, links: found.map(([i, j]): Link => [j, i]) };
    const logProbability = isUsed ? links[direction]?.[line] : undefined;
    return gizaLines(line + 1, { ...pair, logProbability });
  });
  return pairs.join('');
}

function rounded(value: number): number {
  return Number(value.toFixed(4));
}

/** The links, or `links ||| forward reverse ||| posteriors`. */
function plainLine({ links, posteriors, forward, reverse }: Alignment): string {
  const scores = [forward, reverse].filter((score) => score !== undefined);
  const fields = [
    links.map((link) => link.join('-')),
    ...(posteriors ? [scores.map(rounded), posteriors.map(rounded)] : []),
  ];
  return `${fields.map((field) => field.join(' ')).join(' ||| ')}\n`;
}

function jsonLine(alignment: Alignment): string {
  const short = { ...alignment };
  for (const name of ['forward', 'reverse', 'quality'] as const)
    short[name] &&= rounded(short[name]);
  short.posteriors &&= short.posteriors.map(rounded);
  return `${JSON.stringify(short)}\n`;
}
