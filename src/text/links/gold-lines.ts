// Lines of gold links, wherever in a corpus they lie.
import { firstAtLeast, mapArrays } from '../../runtime/arrays/arrays.js';
import { asShared } from '../../runtime/arrays/shared-memory.js';
import type { Corpus, Partition, Side } from '../corpus/corpus.js';
import type { GoldLinks } from './gold.js';
import { lineCount, LinksBuilder, linksOfLine, type Links } from './links.js';

/** Gold links at their place in a corpus. */
export interface Gold extends GoldLinks {
  /** From 0. */
  readonly firstLine: number;
  /** Where the gold counts other tokens than the model: for each entry, links from the model's to those. */
  readonly positions?: Readonly<Record<Side, Links>>;
}

/** Links that are given for some lines. */
export type KnownLinks = Omit<Gold, 'possible'>;

type Lines = Pick<Partition, 'firstLine' | 'lines'>;

/** The links in shared memory. Every pass sends them to the threads, which then need no copy. */
export function sharedLinks({ firstLine, offsets, sure }: KnownLinks): KnownLinks {
  return mapArrays({ firstLine, offsets, sure }, asShared) as KnownLinks;
}

/** The number of corpus lines from the gold's first entry to its last. */
export function spanOf({ sure, offsets }: Omit<GoldLinks, 'possible'>): number {
  return offsets ? (offsets.at(-1) ?? -1) + 1 : lineCount(sure);
}

/** The corpus line of an entry. */
export function lineOf({ firstLine, offsets }: KnownLinks, entry: number): number {
  return firstLine + (offsets ? offsets[entry] : entry);
}

/** The entries `[from, to)` whose lines are among these. */
export function entriesIn(
  gold: KnownLinks,
  { firstLine, lines }: Lines,
): [from: number, to: number] {
  const before = (line: number): number =>
    gold.offsets
      ? firstAtLeast(gold.offsets, line - gold.firstLine)
      : Math.max(0, Math.min(lineCount(gold.sure), line - gold.firstLine));
  return [before(firstLine), before(firstLine + lines)];
}

export function covers(gold: KnownLinks, lines: Lines): boolean {
  const [from, to] = entriesIn(gold, lines);
  return from < to;
}

export function overlap(first: KnownLinks, second: KnownLinks): boolean {
  return first.sure.starts
    .subarray(1)
    .some((_, entry) => covers(second, { firstLine: lineOf(first, entry), lines: 1 }));
}

/** All that is known of these lines, line by line. */
export function linksIn(all: readonly KnownLinks[], { firstLine, lines }: Lines): Links {
  const builder = new LinksBuilder();
  for (let line = firstLine; line < firstLine + lines; line++) {
    for (const known of all) {
      const [entry, end] = entriesIn(known, { firstLine: line, lines: 1 });
      if (entry < end) for (const link of linksOfLine(known.sure, entry)) builder.add(link);
    }
    builder.endLine();
  }
  return builder.take();
}

/** The corpus line of each entry. */
export function linesOf(gold: KnownLinks): Uint32Array {
  return Uint32Array.from({ length: lineCount(gold.sure) }, (_, entry) => lineOf(gold, entry));
}

export function partitionsOf(gold: KnownLinks, { partitions }: Corpus): Partition[] {
  return partitions.filter((partition) => covers(gold, partition));
}
