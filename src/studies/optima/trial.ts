// One run of EM to convergence or its cap, and what its table scores.
import { sharedArray } from '../../arrays/shared-memory.js';
import type { ModelOptions } from '../../em/model.js';
import type { Measurement, TrainingSpec, TrainingState } from '../../em/training.js';
import { resolveOptions, scheduleOf } from '../../models/registry.js';
import { locateAll } from '../../table/locate.js';
import { LEAST_PROBABILITY } from '../../table/normalize.js';
import type { TableShape } from '../../table/shape.js';
import { startTraining } from '../../trained/train.js';
import type { StudyContext } from '../study.js';
import { directionOf, type OptimaPlan } from './plan.js';

export interface Trial {
  table: Float32Array;
  iterations: number;
  converged: boolean;
  objective: number;
  aer?: number;
  hmmAer?: number;
}

export async function runTrial(
  context: StudyContext,
  { gold, hmmIterations }: OptimaPlan,
  options: ModelOptions,
  shape: TableShape,
  onUpdates: (updates: number) => void,
): Promise<Trial> {
  const finish = async (
    spec: TrainingSpec,
    from?: TrainingState,
  ): Promise<[TrainingState, Measurement[]]> => {
    const training = await startTraining(context.indexed, spec, { signal: context.signal }, from);
    let last: Measurement[] = [];
    while (!training.done) {
      context.slots.weigh(training.state.parameters);
      last = await context.inTurn(() => training.step());
      if (!from) onUpdates(training.state.updates);
    }
    return [training.state, last];
  };
  // Only the last of what may be thousands of iterations is worth decoding.
  const measure = async (
    model: ModelOptions,
    from?: TrainingState,
  ): Promise<[TrainingState, Measurement]> => {
    const [state] = await finish({ options: model, golds: [], measureLast: false }, from);
    const spec = { options: model, golds: gold ? [gold] : [], measureLast: true };
    const [, [measurement]] = await finish(spec, { ...state, done: false });
    return [state, measurement];
  };

  const [state, { objective, scores }] = await measure(options);
  // Pruning leaves each trial pairs of its own, and the trials are compared over all pairs.
  const [{ threads }, direction] = [context.indexed.engine, directionOf(options)];
  const table = sharedArray(Float32Array, shape.columns.length).fill(LEAST_PROBABILITY);
  const slots = await locateAll(threads, shape, state.shapes[direction], 'slots');
  state.parameters[direction].t.forEach((value, entry) => (table[slots[entry]] = value));
  const { updates: iterations, converged } = state;
  const trial = { table, iterations, converged, objective, aer: scores.at(0)?.aer };
  if (!gold || hmmIterations === 0) return trial;

  // To the HMM, this table is the result of a first stage that is over.
  const shared = {
    direction,
    null: options.null,
    maxLength: options.maxLength,
    prune: options.prune,
  };
  const hmm = resolveOptions({ model: 'hmm', ...shared, iterations: hmmIterations });
  const from = { ...state, schedule: scheduleOf(hmm), converged: true, done: false };
  const [, afterHmm] = await measure(hmm, from);
  return { ...trial, hmmAer: afterHmm.scores[0].aer };
}
