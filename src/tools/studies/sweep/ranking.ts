// Chooses runs and iterations. It looks at dev scores and at nothing else.
import type { ModelOptions } from '../../../training/model.js';
import type { Measurement } from '../../../training/run.js';
import type { LineCounts, Scores } from '../../../text/links/score.js';
import { scheduleOf } from '../../../models/registry.js';
import { goldRoles, type GoldRole, type RunResult, type SweepPlan } from './plan.js';

/** One iteration of a run, in the direction whose links the run writes. */
export interface Point extends Partial<Record<GoldRole, Scores>> {
  iteration: number;
  objective: number;
  /** The options with which `align` ends at this iteration. A warm-up iteration has none, so it cannot be chosen. */
  options?: ModelOptions;
  devCounts?: LineCounts;
}

export interface Standing {
  /** Its place in the plan, from 1. */
  number: number;
  run: RunResult;
  points: Point[];
  /** Its best iteration on dev, or without dev its last. A failed run has none. */
  point?: Point;
}

type Course = Pick<RunResult, 'options' | 'history'>;

/**
 * The options that end the run at `iteration`, which counts the updates of all stages. Undefined
 * within a warm-up or after an update on a sample, whose tables no run decodes with.
 */
function optionsAt(
  plan: SweepPlan,
  { options, history }: Course,
  iteration: number,
): ModelOptions | undefined {
  const lastStage = scheduleOf(options).at(-1)?.name;
  const [{ stage }] = history[iteration];
  const [before] = history[Math.max(0, iteration - 1)];
  // With `learnFrom`, a run can end only after the update that learns from the gold.
  if (plan.learnFrom) return before.learned ? options : undefined;
  if (stage !== lastStage || before.sample !== undefined) return undefined;
  return { ...options, iterations: iteration - history.findIndex(([row]) => row.stage === stage) };
}

/** How many steps of the history cover `iterations` of the last stage. Undefined if the run has not come that far. */
export function stepsUpTo(plan: SweepPlan, run: Course, iterations: number): number | undefined {
  const last = run.history.findIndex(
    (_, k) => (optionsAt(plan, run, k)?.iterations ?? -1) >= iterations,
  );
  return last < 0 ? undefined : last + 1;
}

/** Drops the last step's counts by line, unless it beats all earlier steps on dev: no other step can be chosen. */
export function dropUnchosenCounts(plan: SweepPlan, run: Course): void {
  const ownRow = (rows: readonly Measurement[]): Measurement | undefined =>
    rows.find((row) => row.lineCounts);
  const last = run.history.length - 1;
  const row = ownRow(run.history[last]);
  if (!row) return;
  const earlier = run.history.slice(0, last).flatMap((rows) => ownRow(rows) ?? []);
  const isBest = ({ aer, f }: Scores, k: number): boolean =>
    k % goldRoles(plan).length === 0 &&
    (earlier.every(({ scores }) => aer < scores[k].aer) ||
      earlier.every(({ scores }) => f > scores[k].f));
  if (!plan.dev || !optionsAt(plan, run, last) || !row.scores.some(isBest)) delete row.lineCounts;
}

/** The run, with counts only at its chosen step. */
export function withChosenCounts({ run, point }: Standing): RunResult {
  const history = run.history.map((rows, step) =>
    step === point?.iteration ? rows : rows.map((row) => ({ ...row, lineCounts: undefined })),
  );
  return { ...run, history };
}

/** The best first. A tie goes to the earlier iteration, and to the earlier run. */
export function rank(plan: SweepPlan, runs: readonly RunResult[]): Standing[] {
  const loss = (point?: Point): number => {
    if (!point) return Number.MAX_VALUE;
    return point.dev ? (plan.metric === 'aer' ? point.dev.aer : -point.dev.f) : 0;
  };
  const standings = runs.map((run, k) => {
    const points = pointsOf(plan, run);
    const eligible = points.filter(({ options }) => options && run.state !== 'failed');
    const point = plan.dev ? eligible.sort((a, b) => loss(a) - loss(b)).at(0) : eligible.at(-1);
    return { number: k + 1, run, points, point };
  });
  return standings.sort((a, b) => loss(a.point) - loss(b.point));
}

/** The options that reproduce the winner. Without dev there is none. */
export function chosenOptions(standings: readonly Standing[]): ModelOptions | undefined {
  const [{ point }] = standings;
  return point?.dev && point.options;
}

export function scoresByRole(
  plan: SweepPlan,
  scores: readonly Scores[],
): Partial<Record<GoldRole, Scores>> {
  return Object.fromEntries(goldRoles(plan).map((role, k) => [role, scores[k]]));
}

function pointsOf(plan: SweepPlan, run: RunResult): Point[] {
  return run.history.map((measurements, iteration) => {
    const own = measurements.find(({ direction }) => direction === run.options.direction);
    // Without gold, `both` has no row of its own.
    const objective = own?.objective ?? measurements.reduce((sum, row) => sum + row.objective, 0);
    const options = optionsAt(plan, run, iteration);
    const devCounts = plan.dev && own?.lineCounts?.[0];
    return { iteration, objective, options, devCounts, ...scoresByRole(plan, own?.scores ?? []) };
  });
}
