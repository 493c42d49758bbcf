import type { Layout } from '../table/layout.js';
import { addTask } from '../table/slices.js';
import type { Context } from './context.js';

/** A power of two, as is each slice's number of bands, so that a wide band is exactly some narrow ones. */
const MOST_BANDS = 16;
const LEAST_BAND_ENTRIES = 2 ** 17;

/**
 * Adds the partitions' counts to a table's totals. Each band of the table's rows takes them in the
 * partitions' order, and waits for no other band.
 */
export class Reducer {
  /** The last addition that was planned for each of the narrowest bands. */
  private readonly latest = new Array<Promise<unknown>>(MOST_BANDS).fill(Promise.resolve());
  /** Counts that came before those of an earlier partition. */
  private readonly early = new Map<number, () => void>();
  private next = 0;

  constructor(
    private readonly context: Pick<Context, 'buffers' | 'local'>,
    private readonly layout: Layout,
    private readonly totals: Float64Array | Promise<Float64Array>,
  ) {}

  /** Takes each partition once, in any order. */
  async add(partition: number, counts: Float32Array): Promise<void> {
    if (counts.length !== this.layout.sliceLengths[partition]) {
      throw new Error('counts do not fit their slice');
    }
    const loan = this.context.buffers.loan();
    const slice = counts.buffer instanceof SharedArrayBuffer ? counts : loan.floats(counts.length);
    if (slice !== counts) slice.set(counts);
    await new Promise((resolve) => {
      this.early.set(partition, () => resolve(this.addInBands(partition, slice)));
      for (let plan; (plan = this.early.get(this.next)); this.early.delete(this.next++)) plan();
    });
    loan.end();
  }

  private addInBands(partition: number, slice: Float32Array): Promise<unknown> {
    const { context, layout, latest } = this;
    const bands = this.bandsFor(partition);
    const width = MOST_BANDS / bands;
    const additions = Array.from({ length: bands }, (_, band) => {
      const [from, to] = [band * width, (band + 1) * width];
      const added = Promise.all([this.totals, ...latest.slice(from, to)]).then(([totals]) =>
        context.local.run(addTask(layout, partition, { band, bands }, { totals, slice })),
      );
      for (let k = from; k < to; k++) latest[k] = added;
      return added;
    });
    return Promise.all(additions);
  }

  /** In the middle of a pass, most threads have other slices to work on. At its ends, they would wait. */
  private bandsFor(partition: number): number {
    const { width } = this.context.local;
    const { sliceLengths } = this.layout;
    const atEnd = partition === 0 || sliceLengths.length - partition < width;
    const wanted = Math.min(
      atEnd ? width : width / 4,
      sliceLengths[partition] / LEAST_BAND_ENTRIES,
    );
    let bands = 1;
    while (bands < Math.min(wanted, MOST_BANDS)) bands *= 2;
    return bands;
  }
}
