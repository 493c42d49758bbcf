import type { Layout } from '../table/layout.js';
import { gatherSlices, moveTask, type Slice } from '../table/slices.js';
import { bandsFor } from './bands.js';
import type { Runner } from './runner.js';

interface Batch {
  slices: Slice[];
  gathered: Promise<unknown>;
}

/** Fills slices from their tables. Those of one table that are asked for at once are filled together. */
export class Gatherer {
  private readonly open = new Map<Float32Array, Batch>();

  constructor(private readonly local: Runner) {}

  gather(layout: Layout, table: Float32Array, slice: Slice): Promise<unknown> {
    let batch = this.open.get(table);
    if (!batch || batch.slices.length >= this.local.width) {
      const slices: Slice[] = [];
      const gathered = afterThisTurn().then(() => this.run(layout, table, slices));
      this.open.set(table, (batch = { slices, gathered }));
    }
    batch.slices.push(slice);
    return batch.gathered;
  }

  private run(layout: Layout, table: Float32Array, slices: Slice[]): Promise<unknown> {
    this.open.delete(table);
    const bands = bandsFor(slices, slices.length);
    return Promise.all(
      Array.from({ length: bands }, (_, band) =>
        this.local.run(moveTask(gatherSlices, layout, table, slices, { band, bands })),
      ),
    );
  }
}

/** Resolves once every promise that can go on has done so. */
function afterThisTurn(): Promise<void> {
  return new Promise((resolve) => process.nextTick(resolve));
}
