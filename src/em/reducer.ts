import type { Layout } from '../table/layout.js';
import { addSlices, moveTask, type Slice } from '../table/slices.js';
import { bandsFor, MOST_BANDS } from './bands.js';
import type { Step } from './batches.js';
import type { Context } from './context.js';

interface Counts extends Slice {
  endsBatch: boolean;
  resolve: (added: Promise<unknown>) => void;
}

/**
 * Adds the partitions' counts to a table's totals. Each band of the table's rows takes them in the
 * partitions' order, and waits for no other band.
 */
export class Reducer {
  /** The last addition that was planned for each of the narrowest bands. */
  private readonly latest = new Array<Promise<unknown>>(MOST_BANDS).fill(Promise.resolve());
  /** Counts that came before those of an earlier partition. */
  private readonly early = new Map<number, Counts>();
  /** Counts that are in order, and wait for the end of their batch. */
  private readonly batch: Counts[] = [];
  private next = 0;

  constructor(
    private readonly context: Pick<Context, 'buffers' | 'local'>,
    private readonly layout: Layout,
    private readonly totals: Float64Array | Promise<Float64Array>,
  ) {}

  /** Takes each partition once, in any order. Its counts wait for the rest of its batch. */
  async add(
    { partition, endsBatch }: Pick<Step, 'partition' | 'endsBatch'>,
    counts: Float32Array,
  ): Promise<void> {
    if (counts.length !== this.layout.sliceLengths[partition]) {
      throw new Error('counts do not fit their slice');
    }
    const loan = this.context.buffers.loan();
    const values = counts.buffer instanceof SharedArrayBuffer ? counts : loan.floats(counts.length);
    if (values !== counts) values.set(counts);
    await new Promise((resolve) => {
      this.early.set(partition, { partition, values, endsBatch, resolve });
      for (let next; (next = this.early.get(this.next)); this.early.delete(this.next++)) {
        this.batch.push(next);
        if (next.endsBatch) this.addInBands(this.batch.splice(0));
      }
    });
    loan.end();
  }

  private addInBands(batch: Counts[]): void {
    const { context, layout, latest } = this;
    const bands = bandsFor(batch, this.bandsWanted(batch));
    const width = MOST_BANDS / bands;
    const additions = Array.from({ length: bands }, (_, band) => {
      const [from, to] = [band * width, (band + 1) * width];
      const added = Promise.all([this.totals, ...latest.slice(from, to)]).then(([totals]) =>
        context.local.run(moveTask(addSlices, layout, totals, batch, { band, bands })),
      );
      for (let k = from; k < to; k++) latest[k] = added;
      return added;
    });
    const all = Promise.all(additions);
    for (const { resolve } of batch) resolve(all);
  }

  /** In the middle of a pass, most threads have other slices to work on. At its ends, they would wait. */
  private bandsWanted(batch: Counts[]): number {
    const first = batch[0].partition;
    const { width } = this.context.local;
    const atEnd = first === 0 || this.layout.sliceLengths.length - first < width;
    return atEnd ? width : Math.max(width / 4, batch.length);
  }
}
