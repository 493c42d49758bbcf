// The two passes of every model whose tokens choose their links independently.
import type { Context } from '../em/context.js';
import { countPass, withSlices } from '../em/passes.js';
import { task } from '../kernels/kernel.js';
import { mergeChoices } from '../kernels/merge-choices.js';
import { chooseLinks, countLinks, type Scoring, type Slices } from '../kernels/word-by-word.js';
import { randomTable, uniformTable } from '../table/initial-table.js';
import type { Layout } from '../table/layout.js';
import type { CommonOptions } from './common-options.js';

export const WORD_BY_WORD_KERNELS = [countLinks, chooseLinks, mergeChoices];

/** Whole tables, under the names that their slices have. */
export type Tables = Slices;

export function initialTable(
  context: Context,
  { shape }: Layout,
  { init, seed }: CommonOptions,
): Promise<Float32Array> {
  return init === 'random' ? randomTable(context, shape, seed) : uniformTable(context, shape);
}

export async function expectCounts(
  context: Context,
  layout: Layout,
  scoring: Scoring,
  tables: Tables,
): Promise<{ counts: Float64Array; objective: number }> {
  let logLikelihood = 0;
  const counts = await countPass(context, layout, tables, {
    map: (k, slices) => task(countLinks, scoring, layout.indexes[k], slices),
    reduce: (result) => (logLikelihood += result.logLikelihood[0]),
  });
  return { counts, objective: logLikelihood / context.corpus.pairs };
}

export function chooseBest(
  context: Context,
  layout: Layout,
  scoring: Scoring,
  tables: Tables,
  partition: number,
): Promise<Uint16Array> {
  return withSlices(context, layout, partition, tables, async (slices) => {
    const index = layout.indexes[partition];
    return (await context.run(task(chooseLinks, scoring, index, slices))).choices;
  });
}
