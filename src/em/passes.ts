// Map and reduce over one table: each partition gets its slice, and gives back counts in its order.
import type { Arrays } from '../arrays/arrays.js';
import type { Allocate } from '../arrays/block.js';
import { task, type Task } from '../kernels/kernel.js';
import type { Layout } from '../table/layout.js';
import { addSlice, gatherSlice } from '../table/slices.js';
import type { Context } from './context.js';

/** Partitions are reduced one after another, so each is split for the threads that would wait. */
const MOST_BANDS = 16;
const LEAST_BAND_ENTRIES = 2 ** 17;

/** Lends `use` the partition's slice of each table, under the table's name. */
export async function withSlices<Tables extends Record<string, Float32Array>, Result>(
  { buffers, local }: Context,
  { shape, places, sliceLengths }: Layout,
  partition: number,
  tables: Tables,
  use: (slices: Tables) => Promise<Result>,
): Promise<Result> {
  const slices: Record<string, Float32Array> = {};
  // After a failure a task may still be at work on the slices, so they are not given back.
  const loan = buffers.loan();
  for (const [name, table] of Object.entries(tables)) {
    const slice = (slices[name] = floatsFrom(loan.allocate, sliceLengths[partition]));
    const arrays = { tableStarts: shape.rowStarts, table, slice };
    await local.run(task(gatherSlice, null, places[partition], arrays));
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
}

/** Sums every partition's counts into a table of 64-bit totals, which lasts until the next pass. */
export async function countPass<
  Tables extends Record<string, Float32Array>,
  Out extends Arrays & { counts: Float32Array },
>(
  context: Context,
  layout: Layout,
  tables: Tables,
  { map, reduce, fromZero }: CountPass<Tables, Out>,
): Promise<Float64Array> {
  const totals = fromZero
    ? context.counts(layout.shape.columns.length)
    : context.startingCounts([layout]).then(([counts]) => counts);
  // The first partitions are mapped while the totals are still being cleared.
  const pass = context.pass((partition, turn) =>
    withSlices(context, layout, partition, tables, async (slices) => {
      const result = await context.run(map(partition, slices));
      await turn;
      await addCounts(context, layout, partition, result.counts, await totals);
      reduce(result, partition);
    }),
  );
  return (await Promise.all([totals, pass]))[0];
}

export async function addCounts(
  { buffers, local }: Context,
  { shape, places, sliceLengths }: Layout,
  partition: number,
  counts: Float32Array,
  totals: Float64Array,
): Promise<void> {
  if (counts.length !== sliceLengths[partition]) throw new Error('counts do not fit their slice');
  const loan = buffers.loan();
  const slice =
    counts.buffer instanceof SharedArrayBuffer ? counts : floatsFrom(loan.allocate, counts.length);
  if (slice !== counts) slice.set(counts);
  // In the middle of a pass, at least half of the threads have other slices to work on.
  const threads = local.width / 2;
  const free = partition === 0 || places.length - partition < local.width ? threads : threads / 2;
  const bands = Math.ceil(Math.min(free, MOST_BANDS, slice.length / LEAST_BAND_ENTRIES));
  const arrays = { tableStarts: shape.rowStarts, totals, slice };
  await Promise.all(
    Array.from({ length: bands }, (_, band) =>
      local.run(task(addSlice, { band, bands }, places[partition], arrays)),
    ),
  );
  loan.end();
}

function floatsFrom(allocate: Allocate, length: number): Float32Array {
  const { buffer, byteOffset } = allocate(length * Float32Array.BYTES_PER_ELEMENT);
  return new Float32Array(buffer, byteOffset, length);
}
