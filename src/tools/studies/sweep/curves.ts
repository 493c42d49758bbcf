import { axesOf, settingsOf } from '../settings.js';
import type { CurvePoint } from '../study.js';
import type { RunResult, SweepPlan } from './plan.js';
import { rank, type Point, type Standing } from './ranking.js';
import { labelOf } from './summary.js';

const MOST_POINTS_PER_RUN = 200;
const LEADING_RUNS = 10;

/** A long run's curve keeps every nth point, and its last and its best. */
export function pointsToDraw({ points, point: best }: Standing): Point[] {
  const stride = Math.ceil(points.length / MOST_POINTS_PER_RUN);
  return points.filter((point, k) => k % stride === 0 || k === points.length - 1 || point === best);
}

/** How the best runs of a sweep stand, while it goes on. */
export function leadingCurves(plan: SweepPlan, runs: readonly RunResult[]): CurvePoint[] {
  const axes = axesOf(plan.runs.map(settingsOf));
  return rank(plan, runs)
    .slice(0, LEADING_RUNS)
    .flatMap((standing) => {
      const run = labelOf({ axes }, standing);
      return pointsToDraw(standing).map(({ iteration, objective, dev, test }) => {
        return { run, iteration, objective, aer: (dev ?? test)?.aer };
      });
    });
}
