import { firstAtLeast, mapArrays } from '../arrays/arrays.js';
import { asShared } from '../arrays/shared-memory.js';
import { sentencesOf } from '../corpus/stored-lines.js';
import type { Corpus, Partition, Sentences } from '../corpus/corpus.js';
import { LexalignError, plural } from '../errors.js';
import type { GoldFile, GoldLinks } from './gold.js';
import { lineCount, LinksBuilder, linksOfLine, sourceOf, targetOf, type Links } from './links.js';

/** Gold links at their place in a corpus. */
export interface Gold extends GoldLinks {
  /** From 0. */
  readonly firstLine: number;
}

/** Links that are given for some lines. */
export type KnownLinks = Omit<Gold, 'possible'>;

const PLACING = ' Gold covers the last lines; FILE@LINE starts it elsewhere.';

type Lines = Pick<Partition, 'firstLine' | 'lines'>;

/** Every pass brings them along, so threads should not have to copy them. */
export function sharedLinks({ firstLine, offsets, sure }: KnownLinks): KnownLinks {
  return mapArrays({ firstLine, offsets, sure }, asShared) as KnownLinks;
}

/** How many lines there are from its first to its last. */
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

/** Finds the lines that `gold` covers, out of `lines`. Without a place of its own it ends at `end`. */
export function locateGold(gold: GoldFile, lines: number, within: string, end = lines): Gold {
  const { at, name, sure, possible, offsets } = gold;
  const count = spanOf(gold);
  let firstLine = end - count;
  if (at !== undefined) firstLine = at > 0 ? at - 1 : lines + at;
  if (offsets && firstLine + count > lines) {
    throw new LexalignError(
      `${name} has links for line ${firstLine + count}, but ${within} has ${plural(lines, 'line')}`,
    );
  }
  if (firstLine < 0 || firstLine + count > lines) {
    throw new LexalignError(
      `${name} has ${plural(count, 'line')}, which do not fit in the ${plural(lines, 'line')} of ` +
        `${within}${at === undefined ? '' : ` from line ${at}`}`,
    );
  }
  return { sure, possible, firstLine, ...(offsets && { offsets }) };
}

/** Locates `file` in `corpus`, and checks that each link lies inside its sentence. */
export function placeGold(file: GoldFile, corpus: Corpus, end = corpus.lines): Gold {
  const gold = locateGold(file, corpus.lines, 'the corpus', end);
  for (const partition of partitionsOf(gold, corpus)) {
    refuseLinksOutside(file, gold, partition, sentencesOf(partition));
  }
  return gold;
}

export function partitionsOf(gold: KnownLinks, { partitions }: Corpus): Partition[] {
  return partitions.filter((partition) => covers(gold, partition));
}

export type Starts = Pick<Sentences, 'sourceStarts' | 'targetStarts'>;

export function refuseLinksOutside(
  { name }: GoldFile,
  gold: Gold,
  partition: Partition,
  { sourceStarts, targetStarts }: Starts,
): void {
  const [from, to] = entriesIn(gold, partition);
  for (let entry = from; entry < to; entry++) {
    const line = lineOf(gold, entry);
    const k = line - partition.firstLine;
    const sourceLength = sourceStarts[k + 1] - sourceStarts[k];
    const targetLength = targetStarts[k + 1] - targetStarts[k];
    const outside = linksOfLine(gold.possible, entry).find(
      (link) => sourceOf(link) >= sourceLength || targetOf(link) >= targetLength,
    );
    if (outside === undefined) continue;
    throw new LexalignError(
      `${name}${gold.offsets ? '' : `, line ${entry + 1}`}: gold link ` +
        `${sourceOf(outside)}-${targetOf(outside)} is outside corpus line ${line + 1}, which has ` +
        `${sourceLength} source and ${targetLength} target tokens\n` +
        `Links count from 0, source first.${gold.offsets ? '' : PLACING}`,
    );
  }
}
