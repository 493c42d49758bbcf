import type { Measurement } from '../../em/training.js';
import type { Gold } from '../../links/gold-lines.js';
import type { ModelOptions } from '../../em/model.js';

export const METRICS = ['aer', 'f'] as const;
export type Metric = (typeof METRICS)[number];

const GOLD_ROLES = ['dev', 'test'] as const;
export type GoldRole = (typeof GOLD_ROLES)[number];

/** With the corpus, it decides every score and every choice of a sweep. */
export interface SweepPlan {
  readonly runs: readonly ModelOptions[];
  /** Runs are chosen on `dev`. `test` is only reported. */
  readonly dev?: Gold;
  readonly test?: Gold;
  readonly metric: Metric;
  /** The iteration after which the worse half of the runs first stops. */
  readonly halving?: number;
}

/** How far a run came. Its measurements' scores follow `goldRoles`. */
export interface RunResult {
  readonly options: ModelOptions;
  /** `stopped` is by halving. */
  readonly state: 'done' | 'stopped' | 'failed';
  readonly error?: string;
  /** For each iteration, a measurement of each direction. */
  readonly history: readonly (readonly Measurement[])[];
}

export function goldRoles(plan: SweepPlan): GoldRole[] {
  return GOLD_ROLES.filter((role) => plan[role]);
}
