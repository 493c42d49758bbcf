// Which of a sweep's differences could be chance, on one corpus or over several.
import {
  differenceOf,
  intervalOf,
  isWithinChance,
  resample,
  type Interval,
} from '../../../text/links/chance.js';
import { showInterval } from '../text-table.js';
import type { Metric } from './plan.js';
import type { Point } from './ranking.js';

export interface Chance {
  /** Of its dev score. */
  interval: Interval;
  tiesWithBest: boolean;
}

/**
 * `runs` has the best run first, and for each run its point on each corpus. A run's score is the mean
 * over the corpora. A run that an earlier release measured has no counts to resample, and gives undefined.
 */
export async function chancesOf(
  runs: readonly (readonly (Point | undefined)[])[],
  metric: Metric,
): Promise<(Chance | undefined)[]> {
  const means: (number[] | undefined)[] = [];
  for (const points of runs) {
    const counts = points.map((point) => point?.devCounts);
    const samples = counts.every((own) => own !== undefined)
      ? await Promise.all(counts.map((own, k) => resample(own, k + 1)))
      : [];
    const meanAt = (k: number): number =>
      samples.reduce((sum, own) => sum + own[k][metric], 0) / samples.length;
    means.push(samples.at(0)?.map((_, k) => meanAt(k)));
  }
  const [best] = means;
  return means.map(
    (own) =>
      best &&
      own && { interval: intervalOf(own), tiesWithBest: isWithinChance(differenceOf(best, own)) },
  );
}

export const CHANCE_HEADERS = ['95% interval', 'tie'];

export function chanceCells(chance: Chance | undefined, place: number): string[] {
  if (!chance) return ['–', '–'];
  return [showInterval(chance.interval), place === 0 ? 'best' : chance.tiesWithBest ? 'yes' : 'no'];
}

export function describeTies(chances: readonly (Chance | undefined)[]): string | undefined {
  const others = chances.slice(1).filter((chance) => chance !== undefined);
  if (others.length === 0) return undefined;
  const { length } = others.filter(({ tiesWithBest }) => tiesWithBest);
  const method = 'by a paired bootstrap over the dev sentences';
  if (length === 0) return `The best run's lead over every other is beyond chance, ${method}.`;
  const runs = length === 1 ? '1 other run ties' : `${length} other runs tie`;
  return `${runs} with the best: the difference is within chance, ${method}.`;
}
