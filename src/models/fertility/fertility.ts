// IBM Models 3 and 4 (Brown et al. 1993), staged and trained as by Och and Ney (2003).
import type { Side } from '../../corpus/corpus.js';
import type { Context } from '../../em/context.js';
import type { Fallback } from '../../em/fallback.js';
import { defineModel, USUAL_ARRAYS } from '../../em/model.js';
import type { Stage } from '../../em/stage.js';
import { plural } from '../../errors.js';
import { COUNTS_NAMES } from '../../inference/fertility/fertilities.js';
import type { TableArrays } from '../../table/table-arrays.js';
import { Memo } from '../../threads/memo.js';
import { inEachDirection } from '../each-direction.js';
import { warmupStage } from '../ibm1.js';
import { IBM3_OPTIONS, IBM4_OPTIONS, type Options } from './options.js';
import { fertilityStage, hmmStage, type Plan } from './stages.js';
import { wordClasses } from './word-classes.js';

const ARRAYS: TableArrays = {
  ...USUAL_ARRAYS,
  ...Object.fromEntries(COUNTS_NAMES.map((name) => [name, { by: 'given', unseenWord: 0 }])),
  givenClasses: { by: 'given', unseenWord: 0 },
  generatedClasses: { by: 'generated', unseenWord: 0 },
};

const SHARED = {
  arrays: ARRAYS,
  idleOptions: (options: Options) => (options.null ? [] : ['p0', 'p1']),
  fallback: ({ climbLength: longest }: Options): Fallback => ({
    longest,
    warning: (pairs) =>
      `the HMM aligns ${plural(pairs, 'pair')} with a side over --climb-length ${longest}`,
  }),
};

export const ibm3 = defineModel({
  ...SHARED,
  name: 'ibm3',
  summary: 'IBM Model 3, with fertilities (Brown et al. 1993)',
  options: IBM3_OPTIONS,
  earlyIterations: ['warmup', 'hmmIterations'],
  stages: (options, context) =>
    stagesOf(options, context, [
      { name: 'ibm3', iterations: options.iterations, distortion: 'positions' },
    ]),
});

export const ibm4 = defineModel<typeof IBM4_OPTIONS, 'ibm4'>({
  ...SHARED,
  name: 'ibm4',
  summary: 'IBM Model 4, with fertilities and word classes, as in GIZA++ (Och and Ney 2003)',
  options: IBM4_OPTIONS,
  earlyIterations: ['warmup', 'hmmIterations', 'ibm3Iterations'],
  stages(options, context) {
    const { ibm3Iterations, iterations } = options;
    const first: Plan = { name: 'ibm3', iterations: ibm3Iterations, distortion: 'positions' };
    const last: Plan = { name: 'ibm4', iterations, distortion: 'offsets' };
    return stagesOf(options, context, ibm3Iterations > 0 ? [first, last] : [last]);
  },
});

function stagesOf(options: Options, context: Context, plans: Plan[]): Promise<Stage[]> {
  // Both directions use the classes of both sides.
  const classes = new Memo<Side, Uint32Array>();
  const classesOf = (side: Side): Promise<Uint32Array> =>
    classes.get(side, () => wordClasses(context, side, options.classes));
  return inEachDirection(options, context, (table) => [
    warmupStage(options, context, table),
    hmmStage(options, context, table, classesOf),
    ...plans.map((plan) => fertilityStage(plan, options, context, table)),
  ]);
}
