// Sends each partition its share of the joint model, and gathers what comes back.
import { addAll, sumOf } from '../../arrays/arrays.js';
import type { Block } from '../../arrays/block.js';
import type { Context } from '../../em/context.js';
import { withSlices } from '../../em/passes.js';
import { Reducer } from '../../em/reducer.js';
import { countJoint, SIDES, type JointInputs } from '../../inference/joint.js';
import { defineKernel, task } from '../../kernels/kernel.js';
import type { PartitionIndex } from '../../table/index-partition.js';
import { addByWord, wordIds, type Layout } from '../../table/layout.js';
import type { Lexicon, TokenCounts } from './lexicon.js';
import type { LexiconCounts } from './update-lexicon.js';

export interface JointModel {
  views: { layout: Layout; lexicon: Lexicon }[];
  /** By the side that they generate. They are empty in the first stage. */
  jumps: Float32Array[];
}

function idsBySide(layout: Layout, partition: number): Uint32Array[] {
  const { givenIds, generatedIds } = wordIds(layout, partition);
  return [givenIds, generatedIds];
}

/** Lends `use` all that a joint kernel needs for one partition. */
export function withInputs<Result>(
  context: Context,
  { views, jumps }: JointModel,
  partition: number,
  use: (indexes: Block[], inputs: JointInputs) => Promise<Result>,
): Promise<Result> {
  const inputs: JointInputs = { jumps0: jumps[0], jumps1: jumps[1] };
  const addView = (v: number): Promise<Result> => {
    if (v === views.length)
      return use(
        views.map(({ layout }) => layout.indexes[partition]),
        inputs,
      );
    const { layout, lexicon } = views[v];
    for (const side of SIDES) {
      const ids = idsBySide(layout, partition)[side];
      const pick = (name: 'nulls' | 'linked' | 'frequency' | 'classes'): Float32Array => {
        const values = lexicon[`${name}${side}`];
        const picked = new Float32Array(ids.length);
        for (let word = 0; word < ids.length; word++) picked[word] = values[ids[word]];
        return picked;
      };
      const frequency = pick('frequency');
      inputs[`nulls${v}${side}`] = pick('nulls');
      inputs[`shares${v}${side}`] = pick('linked').map(
        (linked, word) => linked / frequency[word] || 1,
      );
      if (v === 0) inputs[`classes${side}`] = pick('classes');
    }
    return withSlices(context, layout, partition, { lifts: lexicon.lifts }, ({ lifts }) => {
      inputs[`lifts${v}`] = lifts;
      return addView(v + 1);
    });
  };
  return addView(0);
}

export interface JointCounts {
  views: LexiconCounts[];
  /** By side. */
  jumps: Float64Array[];
  logLikelihoods: number[];
}

export async function expectJoint(
  context: Context,
  model: JointModel,
  p0: number,
): Promise<JointCounts> {
  const layouts = model.views.map(({ layout }) => layout);
  const counts: JointCounts = {
    views: (await context.startingCounts(layouts)).map((pairs, v) => ({
      pairs,
      nulls: byWord(layouts[v]),
    })),
    jumps: model.jumps.map(({ length }) => new Float64Array(length)),
    logLikelihoods: [0, 0],
  };
  const reducers = counts.views.map(({ pairs }, v) => new Reducer(context, layouts[v], pairs));
  await context.pass((step) =>
    withInputs(context, model, step.partition, async (indexes, inputs) => {
      const result = await context.run(task(countJoint, p0, indexes, inputs));
      const added = reducers.map((reducer, v) =>
        reducer.add(step, result[`counts${v}`] as Float32Array),
      );
      await Promise.all([...added, step.turn]);
      counts.views.forEach(({ nulls }, v) => {
        idsBySide(layouts[v], step.partition).forEach((ids, side) => {
          addByWord(ids, result[`nulls${v}${side}`], nulls[side]);
        });
      });
      for (const side of SIDES) {
        addAll(result[`jumps${side}`], counts.jumps[side]);
        counts.logLikelihoods[side] += sumOf(result[`logs${side}`]);
      }
    }),
  );
  return counts;
}

function byWord({ given, generated }: Layout): Float64Array[] {
  return [new Float64Array(given.size), new Float64Array(generated.size)];
}

export const countTokens = defineKernel('count-tokens', (_: null, index: PartitionIndex) => {
  const given = new Float64Array(index.sizes[0]);
  const generated = new Float64Array(index.rowStarts.length - 1);
  for (let k = 0; k < index.givenWords.length; k++) given[index.givenWords[k]]++;
  for (let k = 0; k < index.generatedWords.length; k++) generated[index.generatedWords[k]]++;
  return { given, generated };
});

export async function tokenCounts(context: Context, layout: Layout): Promise<TokenCounts> {
  const tokens = byWord(layout);
  for (const [k, index] of layout.indexes.entries()) {
    const { given, generated } = await context.local.run(task(countTokens, null, index, {}));
    const { givenIds, generatedIds } = wordIds(layout, k);
    addByWord(givenIds, given, tokens[0]);
    addByWord(generatedIds, generated, tokens[1]);
  }
  const ever = [
    await context.knownTokens(layout, 'given'),
    await context.knownTokens(layout, 'generated'),
  ];
  for (const side of SIDES) addAll(tokens[side], ever[side]);
  return { here: tokens, ever };
}
