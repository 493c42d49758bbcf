// The HMM of Vogel, Ney and Tillmann (1996), with the NULL states of Och and Ney (2003).
import { P0, WARMUP } from '../../training/common-options.js';
import { choiceOption, withDefault, type ValuesOf } from '../../runtime/options/option.js';
import { normalize } from '../../table/normalize.js';
import { convex, CONVEX_OPTIONS, convexStage } from '../independent/convex.js';
import { warmupStage } from '../independent/ibm1.js';
import { oneWayModel, oneWayStage, startingTable, type OneWayStage } from '../one-way.js';
import { HMM } from './e-step.js';
import { jumpsFit, PLAIN_CLASSES, startingJumps, updateJumps } from './jumps.js';

const OPTIONS = {
  ...CONVEX_OPTIONS,
  warmup: WARMUP,
  firstStage: choiceOption('the model that starts it', ['ibm1', 'convex'], 'ibm1'),
  p0: withDefault(P0, 0.2),
};
type Options = ValuesOf<typeof OPTIONS>;

export const hmm = oneWayModel({
  name: 'hmm',
  summary: 'the HMM over jumps (Vogel, Ney and Tillmann 1996)',
  options: OPTIONS,
  idleOptions: (options) => [
    ...(options.firstStage === 'convex'
      ? (convex.idleOptions?.(options) ?? [])
      : ['alpha', 'beta', 'lambda']),
    ...(options.null ? [] : ['p0']),
  ],
  stages: (options) => [
    options.firstStage === 'convex'
      ? convexStage({ ...options, iterations: options.warmup })
      : warmupStage(options),
    hmmStage(options),
  ],
});

function hmmStage(options: Options): OneWayStage {
  return oneWayStage(HMM, {
    name: 'hmm',
    iterations: options.iterations,
    begin: async (way, previous) => ({
      t: await startingTable(way, options, previous, 'met'),
      jumps: 'jumps' in previous ? Float32Array.from(previous.jumps) : startingJumps(PLAIN_CLASSES),
    }),
    settings: () => (options.null ? options.p0 : 0),
    fits: ({ jumps }) => jumpsFit(PLAIN_CLASSES, jumps),
    sums: ({ jumps }) => ({ jumps: jumps.length }),
    mStep({ context, table }, { t, jumps }, counts, sums) {
      updateJumps(jumps, sums.jumps, false, context.newFraction);
      return normalize(context.threads, table.shape, counts, t);
    },
  });
}
