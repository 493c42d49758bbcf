// Scores a run's current tables against its gold.
import type { Partition } from '../corpus/corpus.js';
import type { Decoded } from '../links/decoded.js';
import { entriesIn, lineOf, type Gold } from '../links/gold-lines.js';
import { Scorer } from '../links/score.js';

/** For each partition that holds gold lines, by its number: the run of lines that has them. */
export type GoldRuns = Map<number, [from: number, to: number]>;

export function goldRuns(golds: readonly Gold[], partitions: readonly Partition[]): GoldRuns {
  const runs: GoldRuns = new Map();
  for (const [number, partition] of partitions.entries()) {
    const ends = golds.flatMap((gold) => {
      const [from, to] = entriesIn(gold, partition);
      return from < to ? [from, to - 1].map((k) => lineOf(gold, k) - partition.firstLine) : [];
    });
    if (ends.length > 0) runs.set(number, [Math.min(...ends), Math.max(...ends) + 1]);
  }
  return runs;
}

/** `decoded` yields the links of `partitions`. */
export async function scorersOf(
  golds: readonly Gold[],
  partitions: readonly Partition[],
  decoded: AsyncIterable<Decoded>,
): Promise<Scorer[]> {
  const scorers = golds.map((gold) => new Scorer(gold));
  if (partitions.length === 0) return scorers;
  let next = 0;
  for await (const links of decoded) {
    const { firstLine } = partitions[next++];
    for (const scorer of scorers) scorer.add(links, firstLine);
  }
  return scorers;
}
