// Map and reduce over one table: each partition gets its slice, and gives back counts in its order.
import type { Arrays } from '../arrays/arrays.js';
import type { Task } from '../kernels/kernel.js';
import type { Layout } from '../table/layout.js';
import type { Context } from './context.js';
import { Reducer } from './reducer.js';

/** Lends `use` the partition's slice of each table, under the table's name. */
export async function withSlices<Tables extends Record<string, Float32Array>, Result>(
  { buffers, gatherer }: Context,
  layout: Layout,
  partition: number,
  tables: Tables,
  use: (slices: Tables) => Promise<Result>,
): Promise<Result> {
  const slices: Record<string, Float32Array> = {};
  // After a failure a task may still be at work on the slices, so they are not given back.
  const loan = buffers.loan();
  for (const [name, table] of Object.entries(tables)) {
    const values = (slices[name] = loan.floats(layout.sliceLengths[partition]));
    await gatherer.gather(layout, table, { partition, values });
  }
  const result = await use(slices as Tables);
  loan.end();
  return result;
}

export interface CountPass<Tables, Out extends Arrays> {
  map: (partition: number, slices: Tables) => Task<Out>;
  /** Takes what a result holds besides its counts, in the partitions' order. */
  reduce: (result: Out, partition: number) => unknown;
  /** Leaves out the counts that were known before the run. */
  fromZero?: boolean;
  /** Resolves when the last pass's totals are no longer needed. Partitions are mapped meanwhile. */
  after?: Promise<unknown>;
}

/** Sums every partition's counts into a table of 64-bit totals, which lasts until the next pass. */
export async function countPass<
  Tables extends Record<string, Float32Array>,
  Out extends Arrays & { counts: Float32Array },
>(
  context: Context,
  layout: Layout,
  tables: Tables,
  { map, reduce, fromZero, after }: CountPass<Tables, Out>,
): Promise<Float64Array> {
  const totals = Promise.resolve(after).then(async () =>
    fromZero
      ? context.counts(layout.shape.columns.length)
      : (await context.startingCounts([layout]))[0],
  );
  // The first partitions are mapped while the totals are still being cleared.
  const reducer = new Reducer(context, layout, totals);
  const pass = context.pass((step) =>
    withSlices(context, layout, step.partition, tables, async (slices) => {
      const result = await context.run(map(step.partition, slices));
      await Promise.all([reducer.add(step, result.counts), step.turn]);
      reduce(result, step.partition);
    }),
  );
  return (await Promise.all([totals, pass]))[0];
}
