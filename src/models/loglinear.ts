// The log-linear Model 2 of Dyer, Chahuneau and Smith (2013).
import { partWay } from '../arrays/arrays.js';
import type { Context } from '../em/context.js';
import { task } from '../kernels/kernel.js';
import { PER_TOKEN, Runs } from '../table/lengths.js';
import type { Layout } from '../table/layout.js';
import { normalize } from '../table/normalize.js';
import { COMMON_OPTIONS, LAMBDA, P0, WARMUP } from '../em/common-options.js';
import { dirichletSmoothing, PRIOR, RULES } from './dirichlet.js';
import { inEachDirection, type OneWayStage } from './each-direction.js';
import { warmupStage } from './ibm1.js';
import { startingTable } from './starting-table.js';
import { learnLambda } from './learn-lambda.js';
import { defineModel } from '../em/model.js';
import { switchOption, withDefault, type ValuesOf } from '../options/option.js';
import { corpusLengths, WORD_BY_WORD_KERNELS, independentStage } from './independent-stage.js';

const OPTIONS = {
  ...COMMON_OPTIONS,
  warmup: withDefault(WARMUP, 0),
  lambda: withDefault(LAMBDA, 4),
  learnLambda: switchOption('keep λ where it starts', true),
  p0: P0,
  prior: withDefault(PRIOR, 0.01),
  rules: RULES,
};

export const loglinear = defineModel({
  name: 'loglinear',
  summary: 'the log-linear Model 2 behind fast_align (Dyer, Chahuneau and Smith 2013)',
  options: OPTIONS,
  kernels: [...WORD_BY_WORD_KERNELS, learnLambda],
  idleOptions: (options) => (options.null ? [] : ['p0']),
  stages: (options, context) =>
    inEachDirection(options, context, (layout) => [
      ...(options.warmup > 0 ? [warmupStage(options, context, layout)] : []),
      loglinearStage(options, context, layout),
    ]),
});

/** `lambda` holds λ, and then the number of updates made. */
type Learned = { t: Float32Array; lambda: Float64Array; lengths: Uint32Array };

function loglinearStage(
  options: ValuesOf<typeof OPTIONS>,
  context: Context,
  layout: Layout,
): OneWayStage<Learned> {
  const { rules } = options;
  // The fast_align program leaves λ alone in its first pass.
  const learnsNow = ({ lambda: [, updates] }: Learned): boolean =>
    options.learnLambda && (rules === 'paper' || updates > 0);
  const statistic = rules === 'paper' ? 'distances' : 'fast-align-distances';

  return independentStage(context, layout, {
    name: 'loglinear',
    iterations: options.iterations,
    begin: async (previous) => ({
      t: await startingTable(context, layout, options, previous, 'constant'),
      lambda:
        'lambda' in previous
          ? Float64Array.from(previous.lambda)
          : Float64Array.of(options.lambda, 0),
      lengths: corpusLengths(layout),
    }),
    scoring: (learned) => ({
      prior: 'diagonal',
      nullWeight: options.null ? options.p0 : 0,
      lambda: learned.lambda[0],
      statistic: learnsNow(learned) ? statistic : 'none',
    }),
    runs: ({ lengths }) => new Runs(lengths, PER_TOKEN),
    async maximize({ counts, distance, byLengths }, learned) {
      const { t, lambda, lengths } = learned;
      const ascent = task(learnLambda, { start: lambda[0], distance, rules }, [], {
        lengths,
        byLengths,
      });
      // The ascent is queued second, so that it fills the wait between the table's sums and divisions.
      const [change, found] = await Promise.all([
        normalize(context, layout.shape, counts, t, dirichletSmoothing(options, layout)),
        learnsNow(learned) ? context.local.run(ascent) : { lambda },
      ]);
      lambda.set([partWay(lambda[0], found.lambda[0], context.newShare), lambda[1] + 1]);
      return change;
    },
  });
}
