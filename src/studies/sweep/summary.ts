// A finished sweep, arranged for the terminal and the report.
import { axesOf, axisName, describeSettings, settingsOf, showValue } from '../settings.js';
import type { TextTable } from '../text-table.js';
import { alignCommand, type CorpusSource } from './align-command.js';
import { goldRoles, METRICS, type GoldRole, type Metric } from './plan.js';
import type { RunResult, SweepPlan } from './plan.js';
import { chosenOptions, rank, type Standing } from './ranking.js';

export const NOTHING_CHOSEN =
  'No run was chosen: objectives under different α or β, or of different models, cannot be ' +
  'compared. Give --gold to choose on alignment quality.';

export interface SweepSummary {
  plan: SweepPlan;
  /** The options in which the runs differ. */
  axes: string[];
  standings: Standing[];
  /** Reproduces the best run at its best iteration. */
  command?: string;
}

export function summarize(plan: SweepPlan, runs: RunResult[], source: CorpusSource): SweepSummary {
  const axes = axesOf(plan.runs.map(settingsOf));
  const standings = rank(plan, runs);
  const best = chosenOptions(standings);
  return { plan, axes, standings, command: best && alignCommand(source, best, axes) };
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

export function rankedTable({ plan, axes, standings }: SweepSummary): TextTable {
  const scores = goldRoles(plan).flatMap((role) => METRICS.map((metric) => ({ role, metric })));
  const columns: [string, (standing: Standing, place: number) => string | undefined][] = [
    ['rank', ({ point }, place) => point && String(place + 1)],
    ['run', ({ number }) => String(number)],
    ...axes.map((name): (typeof columns)[number] => [
      axisName(name),
      ({ run }) => showValue(settingsOf(run.options)[name]),
    ]),
    ['iteration', ({ point }) => point?.iteration.toString()],
    ...scores.map(({ role, metric }): (typeof columns)[number] => [
      scoreName(role, metric),
      ({ point }) => point?.[role]?.[metric].toFixed(2),
    ]),
    ['objective', ({ point }) => point?.objective.toFixed(4)],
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
  if (!role) return new Map([['objective', table(({ objective }) => objective.toFixed(4))]]);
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
