import { sentencesOf } from '../corpus/stored-lines.js';
import type { Corpus, Partition, Sentences } from '../corpus/corpus.js';
import { LexalignError, plural } from '../errors.js';
import type { GoldFile, GoldLinks } from './gold.js';
import { lineCount, linksOfLine, sourceOf, targetOf } from './links.js';

/** Gold links at their place in a corpus. */
export interface Gold extends GoldLinks {
  /** From 0. */
  readonly firstLine: number;
}

/** Finds the lines that `gold` covers, out of `lines`. Without a place of its own it ends at `end`. */
export function locateGold(gold: GoldFile, lines: number, within: string, end = lines): Gold {
  const { at, name, sure, possible } = gold;
  const count = lineCount(sure);
  let firstLine = end - count;
  if (at !== undefined) firstLine = at > 0 ? at - 1 : lines + at;
  if (firstLine < 0 || firstLine + count > lines) {
    throw new LexalignError(
      `${name} has ${plural(count, 'line')}, which do not fit in the ${plural(lines, 'line')} of ` +
        `${within}${at === undefined ? '' : ` from line ${at}`}`,
    );
  }
  return { sure, possible, firstLine };
}

/** Locates `file` in `corpus`, and checks that each link lies inside its sentence. */
export function placeGold(file: GoldFile, corpus: Corpus, end = corpus.lines): Gold {
  const gold = locateGold(file, corpus.lines, 'the corpus', end);
  for (const partition of partitionsOf(gold, corpus)) {
    refuseLinksOutside(file, gold, partition, sentencesOf(partition));
  }
  return gold;
}

export function partitionsOf(gold: Gold, { partitions }: Corpus): Partition[] {
  return partitions.filter((partition) => {
    const [from, to] = coveredLines(gold, partition);
    return from < to;
  });
}

export type Starts = Pick<Sentences, 'sourceStarts' | 'targetStarts'>;

export function refuseLinksOutside(
  { name }: GoldFile,
  gold: Gold,
  partition: Partition,
  { sourceStarts, targetStarts }: Starts,
): void {
  const [from, to] = coveredLines(gold, partition);
  for (let line = from; line < to; line++) {
    const k = line - partition.firstLine;
    const sourceLength = sourceStarts[k + 1] - sourceStarts[k];
    const targetLength = targetStarts[k + 1] - targetStarts[k];
    const outside = linksOfLine(gold.possible, line - gold.firstLine).find(
      (link) => sourceOf(link) >= sourceLength || targetOf(link) >= targetLength,
    );
    if (outside === undefined) continue;
    throw new LexalignError(
      `${name}, line ${line - gold.firstLine + 1}: gold link ` +
        `${sourceOf(outside)}-${targetOf(outside)} is outside corpus line ${line + 1}, which has ` +
        `${sourceLength} source and ${targetLength} target tokens\n` +
        'Links count from 0, source first. Gold covers the last lines; FILE@LINE starts it elsewhere.',
    );
  }
}

/** The corpus lines `[from, to)` that lie both in `gold` and in `partition`. */
export function coveredLines(
  gold: Gold,
  partition: Pick<Partition, 'firstLine' | 'lines'>,
): [from: number, to: number] {
  return [
    Math.max(gold.firstLine, partition.firstLine),
    Math.min(gold.firstLine + lineCount(gold.sure), partition.firstLine + partition.lines),
  ];
}
