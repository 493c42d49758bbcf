// Two HMMs, one per direction, trained to agree: both take their counts from the product of their
// posteriors (Liang, Taskar and Klein 2006). A Model 1 of the same kind comes first.
import type { Context } from '../../em/context.js';
import type { Objectives, Parameters, Stage } from '../../em/stage.js';
import { chooseJoint, countJoint, linkJoint, scoreJoint, SIDES } from '../../inference/joint.js';
import { task } from '../../kernels/kernel.js';
import { mergeChoices } from '../../inference/merge-choices.js';
import type { Layout } from '../../table/layout.js';
import { viewName } from '../../table/view.js';
import { startingJumps, updateJumps } from '../../inference/jumps.js';
import { defineModel } from '../../em/model.js';
import {
  CLASSES,
  fillCounts,
  guessFromSpelling,
  LEXICON_ARRAYS,
  startingLexicon,
} from './lexicon.js';
import type { Lexicon, TokenCounts } from './lexicon.js';
import { adaptToCorpus, JOINT_OPTIONS, viewsOf, type JointOptions } from './options.js';
import { countTokens, expectJoint, tokenCounts, withInputs } from './passes.js';
import type { JointCounts, JointModel } from './passes.js';
import { compareRange, likenessOf } from './spelling.js';
import { liftRange, updateLexicon } from './update-lexicon.js';

export const joint = defineModel({
  name: 'joint',
  summary: 'two HMMs trained to agree; the most accurate',
  options: JOINT_OPTIONS,
  kernels: [
    countJoint,
    linkJoint,
    chooseJoint,
    scoreJoint,
    countTokens,
    liftRange,
    compareRange,
    mergeChoices,
  ],
  ownViews: true,
  arrays: LEXICON_ARRAYS,
  fillCounts,
  adapt: adaptToCorpus,
  idleOptions: (options) => [
    ...(options.direction === 'both' && options.symmetrize === 'posterior' ? [] : ['threshold']),
    ...(options.null ? [] : ['p0']),
  ],
  async stages(options, context) {
    const layouts = await Promise.all(viewsOf(options).map((view) => context.layout(view)));
    const setup: Setup = {
      options,
      context,
      layouts,
      likeness: once(async (v) =>
        options.spelling > 0 ? likenessOf(context, layouts[v]) : new Uint8Array(0),
      ),
      tokens: once((v) => tokenCounts(context, layouts[v])),
    };
    return [jointStage(setup, 'joint-ibm1'), jointStage(setup, 'joint-hmm')];
  },
});

interface Setup {
  options: JointOptions;
  context: Context;
  layouts: Layout[];
  likeness: (view: number) => Promise<Uint8Array>;
  tokens: (view: number) => Promise<TokenCounts>;
}

/** Works a view's facts out when they are first needed. A checkpoint need not hold them. */
function once<T>(make: (view: number) => T): (view: number) => T {
  const made: (T | undefined)[] = [];
  return (view) => (made[view] ??= make(view));
}

function jointStage(setup: Setup, name: 'joint-ibm1' | 'joint-hmm'): Stage {
  const { options, context, layouts } = setup;
  const p0 = options.null ? options.p0 : 0;
  const isHmm = name === 'joint-hmm';

  const modelOf = (parameters: Parameters): JointModel => ({
    views: layouts.map((layout) => ({
      layout,
      lexicon: parameters[viewName(layout.view)] as Lexicon,
    })),
    jumps: SIDES.map(
      (side) => (isHmm ? parameters.jumps[side] : new Float32Array(0)) as Float32Array,
    ),
  });
  const objectivesOf = ({ logLikelihoods: [reverse, forward] }: JointCounts): Objectives => ({
    forward: forward / context.corpus.pairs,
    reverse: reverse / context.corpus.pairs,
  });

  return {
    name,
    iterations: isHmm ? options.iterations : (options.warmup ?? 0),

    async begin(previous) {
      const parameters = { ...previous };
      for (const [v, layout] of layouts.entries()) {
        const name = viewName(layout.view);
        const known = parameters[name] as Lexicon | undefined;
        parameters[name] = await startingLexicon(context, layout, await setup.tokens(v), known);
      }
      const jumps = (side: number): Float32Array =>
        'jumps' in previous ? new Float32Array(previous.jumps[side]) : startingJumps(CLASSES);
      parameters.jumps = { 0: jumps(0), 1: jumps(1) };
      return parameters;
    },

    async update(parameters) {
      const model = modelOf(parameters);
      const counts = await expectJoint(context, model, p0);
      if (isHmm)
        for (const side of SIDES)
          updateJumps(model.jumps[side], counts.jumps[side], options.wordJumps, context.newShare);
      const changes = await Promise.all(
        model.views.map(async ({ layout, lexicon }, v) => {
          const [likeness, tokens] = [await setup.likeness(v), await setup.tokens(v)];
          return updateLexicon(context, layout, lexicon, counts.views[v], {
            spelling: options.spelling,
            likeness,
            tokens,
          });
        }),
      );
      return { objectives: objectivesOf(counts), largestChange: Math.max(...changes) };
    },

    objectives: async (parameters) =>
      objectivesOf(await expectJoint(context, modelOf(parameters), p0)),

    decode: (parameters, k, decoding) =>
      withInputs(context, modelOf(parameters), k, async (indexes, inputs) => {
        const merge = decoding === 'both' ? options.symmetrize : decoding;
        if (merge === 'posterior') {
          return context.run(
            task(linkJoint, { p0, threshold: options.threshold }, indexes, inputs),
          );
        }
        const choices = await context.run(task(chooseJoint, p0, indexes, inputs));
        return context.run(
          task(mergeChoices, merge, context.corpus.partitions[k].sentences, choices),
        );
      }),

    score: (parameters, k, links) =>
      withInputs(context, modelOf(parameters), k, async (indexes, inputs) => {
        const scored = task(scoreJoint, p0, indexes, { ...inputs, ...links });
        const { posteriors, ...logProbabilities } = await context.run(scored);
        return { posteriors, logProbabilities };
      }),

    async guessUnseen(parameters) {
      for (const [v, { layout, lexicon }] of modelOf(parameters).views.entries()) {
        guessFromSpelling(layout, lexicon, await setup.likeness(v));
      }
    },
  };
}
