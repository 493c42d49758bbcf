// One run of EM to convergence or its cap, and what its table scores.
import { sharedArray } from '../../../runtime/arrays/shared-memory.js';
import type { ModelOptions } from '../../../training/model.js';
import type { Measurement, TrainingSpec, TrainingState } from '../../../training/run.js';
import { resolveOptions, scheduleOf } from '../../../models/registry.js';
import { locateAll } from '../../../table/locate.js';
import { LEAST_PROBABILITY } from '../../../table/normalize.js';
import type { TableShape } from '../../../table/shape.js';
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

export function runTrial(
  context: StudyContext,
  plan: OptimaPlan,
  options: ModelOptions,
  shape: TableShape,
  onUpdates: (updates: number) => void,
): Promise<Trial> {
  return context.trainings.use(async (training) => {
    const finish = async (
      spec: TrainingSpec,
      changes?: Partial<TrainingState>,
    ): Promise<Measurement[]> => {
      await training.start(spec, () => Promise.resolve(changes));
      let last: Measurement[] = [];
      while (!training.done) {
        last = await context.inTurn(() => training.step());
        if (!changes) onUpdates(training.updates);
      }
      return last;
    };
    // Only the last of what may be thousands of iterations is worth decoding.
    const measure = async (
      model: ModelOptions,
      changes?: Partial<TrainingState>,
    ): Promise<Measurement> => {
      await finish({ options: model, golds: [], measureLast: false }, changes);
      const spec = { options: model, golds: plan.gold ? [plan.gold] : [], measureLast: true };
      return (await finish(spec, { done: false }))[0];
    };

    const { objective, scores } = await measure(options);
    const reached = await training.withState(async (state) => ({
      table: await overAllPairs(context, shape, state, directionOf(options)),
      iterations: state.updates,
      converged: state.converged,
    }));
    const trial = { ...reached, objective, aer: scores.at(0)?.aer };
    if (!plan.gold || plan.hmmIterations === 0) return trial;

    // To the HMM, this table is the result of a first stage that is over.
    const hmm = resolveOptions({
      model: 'hmm',
      direction: directionOf(options),
      null: options.null,
      maxLength: options.maxLength,
      prune: options.prune,
      iterations: plan.hmmIterations,
    });
    const afterHmm = await measure(hmm, {
      schedule: scheduleOf(hmm),
      converged: true,
      done: false,
    });
    return { ...trial, hmmAer: afterHmm.scores[0].aer };
  });
}

/** Pruning leaves each trial pairs of its own, and the trials are compared over all pairs. */
async function overAllPairs(
  { indexed }: StudyContext,
  shape: TableShape,
  state: TrainingState,
  name: string,
): Promise<Float32Array> {
  const table = sharedArray(Float32Array, shape.columns.length).fill(LEAST_PROBABILITY);
  const slots = await locateAll(indexed.engine.threads, shape, state.shapes[name], 'slots');
  state.parameters[name].t.forEach((value, entry) => (table[slots[entry]] = value));
  return table;
}
