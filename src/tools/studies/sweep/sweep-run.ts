import type { Measurement } from '../../../training/run.js';
import type { ModelOptions } from '../../../training/model.js';
import type { RunResult, SweepPlan } from './plan.js';
import { stepsUpTo } from './ranking.js';
import type { SharedTraining } from './shared-training.js';
import type { RunLog } from './sweep-folder.js';

/** One run of a sweep, and how far it has come. */
export class SweepRun implements RunResult {
  state: RunResult['state'] = 'stopped';
  error?: string;
  history: Measurement[][] = [];

  constructor(
    private readonly plan: SweepPlan,
    readonly options: ModelOptions,
    readonly name: string,
    readonly training: SharedTraining,
  ) {}

  get result(): RunResult {
    const { options, state, error, history } = this;
    return { options, state, error, history };
  }

  /**
   * Copies a log's history up to `iterations` of the last stage, and returns whether the log reaches
   * that far. The log may come from a longer run, whose later scores must not affect the halving.
   */
  take({ history, done }: RunLog, iterations: number): boolean {
    const { plan, options } = this;
    const steps = stepsUpTo(plan, { options, history }, Math.min(iterations, options.iterations));
    this.history = history.slice(0, steps);
    const isWhole = done && this.history.length === history.length;
    const isEnd = steps !== undefined && iterations >= options.iterations;
    this.state = isWhole || isEnd ? 'done' : 'stopped';
    return done || steps !== undefined;
  }
}
