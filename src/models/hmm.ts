// The HMM of Vogel, Ney and Tillmann (1996), with the NULL states of Och and Ney (2003).
import type { Context } from '../em/context.js';
import { HMM } from '../inference/hmm.js';
import type { Table } from '../em/table.js';
import { normalize } from '../table/normalize.js';
import { P0, WARMUP } from '../em/common-options.js';
import { convex, CONVEX_OPTIONS, convexStage } from './convex.js';
import { inEachDirection, oneWayStage, type OneWayStage } from './each-direction.js';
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
  idleOptions: (options) => [
    ...(options.firstStage === 'convex'
      ? (convex.idleOptions?.(options) ?? [])
      : ['alpha', 'beta', 'lambda']),
    ...(options.null ? [] : ['p0']),
  ],
  stages: (options, context) =>
    inEachDirection(options, context, (table) => [
      options.firstStage === 'convex'
        ? convexStage({ ...options, iterations: options.warmup }, context, table)
        : warmupStage(options, context, table),
      hmmStage(options, context, table),
    ]),
});

function hmmStage(options: Options, context: Context, table: Table): OneWayStage {
  return oneWayStage(HMM, {
    name: 'hmm',
    iterations: options.iterations,
    begin: async (previous) => ({
      t: await startingTable(context, table, options, previous, 'met'),
      jumps: 'jumps' in previous ? Float32Array.from(previous.jumps) : startingJumps(PLAIN_CLASSES),
    }),
    settings: () => (options.null ? options.p0 : 0),
    sums: ({ jumps }) => ({ jumps: jumps.length }),
    mStep({ t, jumps }, counts, sums) {
      updateJumps(jumps, sums.jumps, false, context.newShare);
      return normalize(context.threads, table.shape, counts, t);
    },
  });
}
