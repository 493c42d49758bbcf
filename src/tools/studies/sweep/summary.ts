// A finished sweep, arranged for the terminal and the report.
import { resolveStored } from '../../../migrations/options.js';
import { axesOf, axisName, describeSettings, settingsOf, showValue } from '../settings.js';
import { fixed, type TextTable } from '../text-table.js';
import { alignCommand } from './align-command.js';
import { CHANCE_HEADERS, chanceCells, chancesOf, type Chance } from './chance.js';
import type { RunResult, SweepPlan } from './plan.js';
import { goldRoles, METRICS, type GoldRole, type Metric } from './plan.js';
import { chosenOptions, rank, type Standing } from './ranking.js';

export const NOTHING_CHOSEN =
  'No run was chosen: objectives under different α or β, or of different models, cannot be ' +
  'compared. Give --gold to choose on alignment quality.';

export interface SweepSummary {
  plan: SweepPlan;
  /** The options in which the runs differ. */
  axes: string[];
  standings: Standing[];
  /** In the same order. */
  chances: (Chance | undefined)[];
  /** Reproduces the best run at its best iteration. */
  command?: string;
}

/** The plan and the results may be those that a coordinator has kept from an earlier release. */
export async function summarize(stored: SweepPlan, results: RunResult[]): Promise<SweepSummary> {
  const plan = { ...stored, runs: stored.runs.map(resolveStored) };
  const runs = results.map((run) => ({ ...run, options: resolveStored(run.options) }));
  const axes = axesOf(plan.runs.map(settingsOf));
  const standings = rank(plan, runs);
  const best = chosenOptions(standings);
  const chances = await chancesOf(
    standings.map(({ point }) => [point]),
    plan.metric,
  );
  const command = best && alignCommand(plan.about?.words ?? ['-i', 'CORPUS'], best, axes);
  return { plan, axes, standings, chances, command };
}

export function labelOf({ axes }: Pick<SweepSummary, 'axes'>, { run, number }: Standing): string {
  return describeSettings(settingsOf(run.options), axes) || `run ${number}`;
}

/** `--iterations` counts only the last stage, which is worth saying where that differs. */
export function iterationOf({ point }: Standing): string {
  const own = point?.options?.iterations;
  if (!point || own === undefined) return '–';
  return own === point.iteration ? String(own) : `${point.iteration} (${own} after the warm-up)`;
}

export function scoreName(role: GoldRole, metric: Metric): string {
  return `${role} ${metric.toUpperCase()}`;
}

type Column = [header: string, cell: (standing: Standing, place: number) => string | undefined];

export function rankedTable({ plan, axes, standings, chances }: SweepSummary): TextTable {
  const scores = goldRoles(plan).flatMap((role) => METRICS.map((metric) => ({ role, metric })));
  const columns: Column[] = [
    ['rank', ({ point }, place) => point && String(place + 1)],
    ['run', ({ number }) => String(number)],
    ...axes.map((name): Column => [
      axisName(name),
      ({ run }) => showValue(settingsOf(run.options)[name]),
    ]),
    ['iteration', ({ point }) => point?.iteration.toString()],
    ...scores.map(({ role, metric }): Column => [
      scoreName(role, metric),
      ({ point }) => point?.[role]?.[metric].toFixed(2),
    ]),
    ...(plan.dev ? CHANCE_HEADERS : []).map((header, k): Column => [
      header,
      (_, place) => chanceCells(chances[place], place)[k],
    ]),
    ['objective', ({ point }) => point && fixed(point.objective, 4)],
    ['state', ({ run }) => describeState(run)],
  ];
  if (!plan.dev) columns.shift();
  return {
    headers: columns.map(([header]) => header),
    rows: standings.map((standing, k) => columns.map(([, cell]) => cell(standing, k) ?? '–')),
  };
}

/** For each metric, a row per iteration and a column per run, as in Table 1 of Simion et al. */
export function iterationTables(summary: SweepSummary): Map<string, TextTable> {
  const standings = summary.standings.toSorted((a, b) => a.number - b.number);
  const length = Math.max(...standings.map(({ points }) => points.length));
  const table = (cell: (point: Standing['points'][number]) => string | undefined): TextTable => ({
    headers: ['iteration', ...standings.map((standing) => labelOf(summary, standing))],
    rows: Array.from({ length }, (_, k) => [
      String(k),
      ...standings.map(({ points }) => (k < points.length ? cell(points[k]) : undefined) ?? '–'),
    ]),
  });
  const role = goldRoles(summary.plan).at(-1);
  if (!role) return new Map([['objective', table(({ objective }) => fixed(objective, 4))]]);
  return new Map(
    METRICS.map((metric) => [
      scoreName(role, metric),
      table((point) => point[role]?.[metric].toFixed(2)),
    ]),
  );
}

function describeState({ state, history }: RunResult): string {
  return state === 'stopped' ? `stopped at ${history.length - 1}` : state;
}
