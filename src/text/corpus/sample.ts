import type { Corpus, Partition } from './corpus.js';

/** However large the corpus, a pass over a sample opens about this many partitions at most. */
const MOST_RUNS = 1024;

/**
 * The partitions of about `pairs` pairs, in runs of lines that are evenly spread over the corpus.
 * Which lines they are follows from the corpus's numbers of lines and pairs, and not from its cuts.
 */
export function drawSample(corpus: Corpus, pairs: number): Partition[] {
  const lines = Math.min(corpus.lines, Math.round((pairs * corpus.lines) / corpus.pairs));
  const count = Math.min(MOST_RUNS, lines);
  const share = (total: number, k: number): number => Math.floor((total * k) / count);
  const all = Array.from({ length: count }, (_, k) => {
    const from = share(corpus.lines - lines, k) + share(lines, k);
    return [from, from + share(lines, k + 1) - share(lines, k)];
  });
  return corpus.partitions.flatMap((partition) => {
    const { firstLine, lines: length } = partition;
    const runs = all
      .filter(([from, to]) => to > firstLine && from < firstLine + length)
      .map(
        ([from, to]) => [Math.max(0, from - firstLine), Math.min(length, to - firstLine)] as const,
      );
    return runs.length > 0 ? { ...partition, only: { ...partition.only, runs } } : [];
  });
}
