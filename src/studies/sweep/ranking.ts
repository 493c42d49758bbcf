// Chooses runs and iterations. It looks at dev scores and at nothing else.
import type { Scores } from '../../links/score.js';
import type { ModelOptions } from '../../em/model.js';
import { modelNamed } from '../../models/registry.js';
import { goldRoles, type GoldRole, type RunResult, type SweepPlan } from './plan.js';

/** One iteration of a run, in the direction whose links the run writes. */
export interface Point extends Partial<Record<GoldRole, Scores>> {
  iteration: number;
  objective: number;
  /** Those of the `align` that ends here. A first stage has none, so it cannot be chosen. */
  options?: ModelOptions;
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
export function optionsAt(
  { options, history }: Course,
  iteration: number,
): ModelOptions | undefined {
  const stageStart = history.findIndex(([{ stage }]) => stage === history[iteration][0].stage);
  // A warm-up that follows the corpus has no value here, and is never empty.
  const warmsUp = 'warmup' in modelNamed(options.model).options && options.warmup !== 0;
  const sawSample = history[Math.max(0, iteration - 1)][0].sample !== undefined;
  if ((warmsUp && stageStart === 0) || sawSample) return undefined;
  return { ...options, iterations: iteration - stageStart };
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
    const options = optionsAt(run, iteration);
    return { iteration, objective, options, ...scoresByRole(plan, own?.scores ?? []) };
  });
}
