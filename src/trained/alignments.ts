// Results line by line, for people and programs rather than for kernels.
import { lengthAt, tokensAt } from '../corpus/token-lines.js';
import { defineKernel } from '../kernels/kernel.js';
import { formatLinks } from '../links/format.js';
import { lineCount, listOfLine, type Link } from '../links/links.js';
import type { AlignedLines } from './align-lines.js';

export interface Alignment {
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
}

/** A line that could not be used has no links and no scores. */
export function alignmentsOf(lines: AlignedLines, withTokens = false): Alignment[] {
  const { sentences, links } = lines;
  const { posteriors, forward, reverse, quality } = links;
  return Array.from({ length: lineCount(links) }, (_, line) => {
    const alignment: Alignment = {
      links: listOfLine(links, line),
    };
    if (posteriors && lengthAt(sentences, 'source', line) > 0) {
      alignment.posteriors = [...posteriors.subarray(links.starts[line], links.starts[line + 1])];
      if (forward) alignment.forward = forward[line] / lengthAt(sentences, 'target', line);
      if (reverse) alignment.reverse = reverse[line] / lengthAt(sentences, 'source', line);
      if (quality) alignment.quality = quality[line];
    }
    if (withTokens) {
      alignment.source = tokensAt(lines, 'source', line);
      alignment.target = tokensAt(lines, 'target', line);
    }
    return alignment;
  });
}

/** JSON Lines, with or without the tokens, or else plain lines. Either has the scores if the links do. */
export interface Format {
  jsonl?: boolean;
  withTokens?: boolean;
}

export const formatAligned = defineKernel(
  'format-aligned',
  ({ jsonl, withTokens }: Format, lines: AlignedLines): Uint8Array => {
    if (!jsonl && !lines.links.posteriors) return formatLinks(lines.links);
    const alignments = alignmentsOf(lines, jsonl && withTokens);
    return new TextEncoder().encode(alignments.map(jsonl ? jsonLine : scoredLine).join(''));
  },
);

function rounded(value: number): number {
  return Number(value.toFixed(4));
}

/** `links ||| forward reverse ||| posteriors`, or an empty line. */
function scoredLine({ links, posteriors, forward, reverse }: Alignment): string {
  if (!posteriors) return '\n';
  const scores = [forward, reverse].filter((score) => score !== undefined);
  const fields = [
    links.map((link) => link.join('-')),
    scores.map(rounded),
    posteriors.map(rounded),
  ];
  return `${fields.map((field) => field.join(' ')).join(' ||| ')}\n`;
}

function jsonLine(alignment: Alignment): string {
  const round = (_: string, value: unknown): unknown =>
    typeof value === 'number' ? rounded(value) : value;
  return `${JSON.stringify(alignment, round)}\n`;
}
