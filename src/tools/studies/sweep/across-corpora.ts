// Ranks a sweep's settings by their mean dev score on several corpora.
import { axisName, settingsOf, showValue } from '../settings.js';
import type { TextTable } from '../text-table.js';
import { chanceCells, CHANCE_HEADERS, chancesOf, describeTies } from './chance.js';
import type { GoldRole } from './plan.js';
import type { Point } from './ranking.js';
import { labelOf, scoreName, type SweepSummary } from './summary.js';

export interface Ranking {
  corpora: readonly string[];
  table: TextTable;
  best?: string;
  ties?: string;
}

/** Every sweep has the same runs, and dev gold. A run counts at its best iteration on each corpus. */
export async function rankAcross(sweeps: ReadonlyMap<string, SweepSummary>): Promise<Ranking> {
  const corpora = [...sweeps.keys()];
  const summaries = [...sweeps.values()];
  const [{ plan, axes, standings }] = summaries;
  const { metric } = plan;
  const meanOf = (points: (Point | undefined)[], role: GoldRole): number =>
    points.reduce((sum, point) => sum + (point?.[role]?.[metric] ?? NaN), 0) / points.length;
  const loss = (points: (Point | undefined)[]): number => {
    const mean = meanOf(points, 'dev');
    return Number.isNaN(mean) ? Number.MAX_VALUE : metric === 'aer' ? mean : -mean;
  };
  const runs = standings
    .map((standing) => ({
      standing,
      points: summaries.map(
        (own) => own.standings.find((s) => s.number === standing.number)?.point,
      ),
    }))
    .sort((a, b) => loss(a.points) - loss(b.points) || a.standing.number - b.standing.number);
  const chances = await chancesOf(
    runs.map(({ points }) => points),
    metric,
  );
  const roles: GoldRole[] = summaries.every((own) => own.plan.test) ? ['dev', 'test'] : ['dev'];
  const show = (score = NaN): string => (Number.isNaN(score) ? '–' : score.toFixed(2));
  const headers = [
    ...['rank', 'run', ...axes.map(axisName)],
    ...roles.map((role) => `mean ${scoreName(role, metric)}`),
    ...[...CHANCE_HEADERS, ...corpora],
  ];
  const rows = runs.map(({ standing: { number, run }, points }, place) => [
    ...[place + 1, number].map(String),
    ...axes.map((name) => showValue(settingsOf(run.options)[name])),
    ...roles.map((role) => show(meanOf(points, role))),
    ...chanceCells(chances[place], place),
    ...points.map((point) => show(point?.dev?.[metric])),
  ]);
  const best = runs[0].points.every(Boolean) ? labelOf({ axes }, runs[0].standing) : undefined;
  return { corpora, table: { headers, rows }, best, ties: describeTies(chances) };
}
