// The passes of every model whose tokens choose their links independently.
import type { Arrays } from '../arrays/arrays.js';
import type { Context } from '../em/context.js';
import { countPass, withSlices } from '../em/passes.js';
import { task } from '../kernels/kernel.js';
import { sortedKeys, type Runs } from '../table/lengths.js';
import { mergeChoices } from '../inference/merge-choices.js';
import { chooseLinks, countLinks, scoreLinks } from '../inference/independent.js';
import type { Scoring, Slices } from '../inference/independent.js';
import { wordIds, type Layout } from '../table/layout.js';
import type { OneWayStage } from './each-direction.js';

export const WORD_BY_WORD_KERNELS = [countLinks, chooseLinks, scoreLinks, mergeChoices];

/** What an E-step found. */
export interface Counts {
  objective: number;
  /** By entry of the table. */
  counts: Float64Array;
  /** The scoring's statistic: a sum of distances, and numbers laid out by the stage's `runs`. */
  distance: number;
  byLengths: Float64Array;
}

export interface IndependentModel<P extends Arrays> {
  readonly name: string;
  readonly iterations: number;
  begin(previous: Arrays): Promise<P>;
  scoring(parameters: P): Scoring;
  /** The M-step, in place. Returns the largest change of a probability. */
  maximize(counts: Counts, parameters: P): Promise<number>;
  /** For a model with a statistic: how it is laid out. */
  runs?(parameters: P): Runs;
  /** For a model with a table of positions: those of some pairs of lengths. */
  positions?(parameters: P, lengths: Uint32Array): Float32Array;
}

export type Tables = { t: Float32Array } | { t: Float32Array; betas: Float32Array };

export function independentStage<P extends Tables>(
  context: Context,
  layout: Layout,
  model: IndependentModel<P>,
): OneWayStage<P> {
  const { indexes } = layout;
  const tablesOf = (parameters: Tables): Tables =>
    'betas' in parameters ? { t: parameters.t, betas: parameters.betas } : { t: parameters.t };

  function withPositions(parameters: P, partition: number, slices: Tables): Slices {
    if (!model.positions) return slices;
    const { lengths } = wordIds(layout, partition);
    return { ...slices, positions: model.positions(parameters, lengths) };
  }

  function onSlices<T>(parameters: P, k: number, use: (slices: Slices) => Promise<T>): Promise<T> {
    return withSlices(context, layout, k, tablesOf(parameters), (slices) =>
      use(withPositions(parameters, k, slices)),
    );
  }

  return {
    name: model.name,
    iterations: model.iterations,
    begin: (previous) => model.begin(previous),

    async expect(parameters, after) {
      const scoring = model.scoring(parameters);
      const runs = model.runs?.(parameters);
      const byLengths = new Float64Array(runs?.size ?? 0);
      let [logLikelihood, distance] = [0, 0];
      const counts = await countPass(context, layout, tablesOf(parameters), {
        after,
        map: (k, slices) =>
          task(countLinks, scoring, indexes[k], withPositions(parameters, k, slices)),
        reduce(result) {
          logLikelihood += result.logLikelihood[0];
          distance += result.distance[0];
          runs?.add(result.lengths, result.byLengths, byLengths);
        },
      });
      const objective = logLikelihood / context.corpus.pairs;
      const maximize = (): Promise<number> =>
        model.maximize({ objective, counts, distance, byLengths }, parameters);
      return { objective, maximize };
    },

    choose: (parameters, k) =>
      onSlices(parameters, k, async (slices) => {
        const chosen = task(chooseLinks, model.scoring(parameters), indexes[k], slices);
        return (await context.run(chosen)).choices;
      }),

    score: (parameters, k, links) =>
      onSlices(parameters, k, (slices) => {
        const settings = { ...model.scoring(parameters), direction: layout.view.direction };
        return context.run(task(scoreLinks, settings, indexes[k], { ...slices, ...links }));
      }),
  };
}

/** All the pairs of sentence lengths in the corpus. */
export function corpusLengths(layout: Layout): Uint32Array {
  const keys = new Set<number>();
  for (const k of layout.words.keys()) wordIds(layout, k).lengths.forEach((key) => keys.add(key));
  return sortedKeys(keys);
}
