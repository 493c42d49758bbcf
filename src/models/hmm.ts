// The HMM of Vogel, Ney and Tillmann (1996), with the NULL states of Och and Ney (2003).
import { addAll, sumOf } from '../arrays/arrays.js';
import type { Context } from '../em/context.js';
import { countPass, withSlices } from '../em/passes.js';
import { chooseHmm, countHmm, scoreHmm } from '../inference/hmm.js';
import { task } from '../kernels/kernel.js';
import type { Layout } from '../table/layout.js';
import { normalize } from '../table/normalize.js';
import { P0, WARMUP } from '../em/common-options.js';
import { convex, CONVEX_OPTIONS, convexStage } from './convex.js';
import { inEachDirection, type OneWayStage } from './each-direction.js';
import { warmupStage } from './ibm1.js';
import { PLAIN_CLASSES, startingJumps, updateJumps } from '../inference/jumps.js';
import { defineModel } from '../em/model.js';
import { choiceOption, withDefault, type ValuesOf } from '../options/option.js';
import { startingTable } from './starting-table.js';

const OPTIONS = {
  ...CONVEX_OPTIONS,
  warmup: WARMUP,
  firstStage: choiceOption('the model that starts it', ['ibm1', 'convex'], 'ibm1'),
  p0: withDefault(P0, 0.2),
};
type Options = ValuesOf<typeof OPTIONS>;

export const hmm = defineModel({
  name: 'hmm',
  summary: 'the HMM over jumps (Vogel, Ney and Tillmann 1996)',
  options: OPTIONS,
  kernels: [...convex.kernels, countHmm, chooseHmm, scoreHmm],
  idleOptions: (options) => [
    ...(options.firstStage === 'convex'
      ? (convex.idleOptions?.(options) ?? [])
      : ['alpha', 'beta', 'lambda']),
    ...(options.null ? [] : ['p0']),
  ],
  stages: (options, context) =>
    inEachDirection(options, context, (layout) => [
      options.firstStage === 'convex'
        ? convexStage({ ...options, iterations: options.warmup }, context, layout)
        : warmupStage(options, context, layout),
      hmmStage(options, context, layout),
    ]),
});

function hmmStage(
  options: Options,
  context: Context,
  layout: Layout,
): OneWayStage<{ t: Float32Array; jumps: Float32Array }> {
  const p0 = options.null ? options.p0 : 0;
  const { indexes, view } = layout;
  return {
    name: 'hmm',
    iterations: options.iterations,

    begin: async (previous) => ({
      t: await startingTable(context, layout, options, previous, 'met'),
      jumps: 'jumps' in previous ? Float32Array.from(previous.jumps) : startingJumps(PLAIN_CLASSES),
    }),

    async expect({ t, jumps }, after) {
      const jumpCounts = new Float64Array(jumps.length);
      let logLikelihood = 0;
      const counts = await countPass(
        context,
        layout,
        { t },
        {
          after,
          map: (k, slices) => task(countHmm, p0, indexes[k], { ...slices, jumps }),
          reduce(result) {
            addAll(result.jumpCounts, jumpCounts);
            logLikelihood += sumOf(result.logProbabilities);
          },
        },
      );
      return {
        objective: logLikelihood / context.corpus.pairs,
        maximize() {
          updateJumps(jumps, jumpCounts, false, context.newShare);
          return normalize(context, layout.shape, counts, t);
        },
      };
    },

    choose: ({ t, jumps }, k) =>
      withSlices(context, layout, k, { t }, async (slices) => {
        return (await context.run(task(chooseHmm, p0, indexes[k], { ...slices, jumps }))).choices;
      }),

    score: ({ t, jumps }, k, links) =>
      withSlices(context, layout, k, { t }, (slices) => {
        const settings = { p0, direction: view.direction };
        return context.run(task(scoreHmm, settings, indexes[k], { ...slices, jumps, ...links }));
      }),
  };
}
