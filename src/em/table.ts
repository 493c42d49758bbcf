import { mapValues, type Arrays, type NumberArray } from '../arrays/arrays.js';
import { asShared } from '../arrays/shared-memory.js';
import type { PassTable } from '../engine/engine.js';
import type { Layout } from '../table/layout.js';
import { valuesOver } from '../table/locate.js';
import { addPairCounts, pairCountsOf, type CountedShape } from '../table/pair-counts.js';
import { shapeAt, valuesAt, type TableShape } from '../table/shape.js';
import { entryArrays, type TableArrays } from '../table/table-arrays.js';
import { viewName } from '../table/view.js';
import type { Threads } from '../threads/threads.js';

/** One table of a run. Its values are the parameters under its name, and unless it `grows`, its pairs only get fewer. */
export class Table {
  readonly name: string;
  /** The pairs that a growing table starts with. They have counts from elsewhere, so they stay. */
  private readonly known?: TableShape;
  private readonly derivedArrays = new Map<string, Promise<NumberArray>>();

  constructor(
    public layout: Layout,
    readonly kinds: TableArrays,
    readonly grows = false,
  ) {
    this.known = grows && layout.shape.columns.length > 0 ? layout.shape : undefined;
    this.name = viewName(layout.view);
  }

  get shape(): TableShape {
    return this.layout.shape;
  }

  /** What a pass needs in order to read these `arrays`. */
  reading(arrays: Arrays = {}): PassTable {
    const { numbering, shape, shapeId } = this.layout;
    const byEntry = entryArrays(arrays, this.kinds);
    const whole = Object.fromEntries(Object.entries(arrays).filter(([name]) => !(name in byEntry)));
    const { grows } = this;
    return { numbering, shape, shapeId, byEntry, whole: mapValues(whole, asShared), grows };
  }

  /** An array by entry that follows from the pairs alone, so it is made once and no checkpoint holds it. */
  derived<T extends NumberArray>(name: string, make: (layout: Layout) => Promise<T>): Promise<T> {
    const array = this.derivedArrays.get(name) ?? make(this.layout);
    this.derivedArrays.set(name, array);
    return array as Promise<T>;
  }

  /** Takes a shape that has some of its pairs. */
  narrowTo(shape: TableShape): void {
    this.layout = { ...this.layout, shape, shapeId: undefined };
  }

  /** Takes the pairs that have counts in place of its own. Returns `arrays` and the counts for them. */
  async regrow(
    threads: Threads,
    counted: CountedShape,
    arrays: Arrays,
  ): Promise<{ arrays: Arrays; counts: Float64Array }> {
    const { known, layout } = this;
    const { shape, counts } = known
      ? await addPairCounts(threads, [pairCountsOf(counted)], layout.numbering, { known })
      : counted;
    const moved = { ...arrays };
    for (const [name, array] of Object.entries(entryArrays(arrays, this.kinds))) {
      moved[name] = await valuesOver(threads, shape, layout.shape, array);
    }
    this.layout = { ...layout, shape };
    this.derivedArrays.clear();
    return { arrays: moved, counts };
  }

  /** Drops all but the `kept` entries, and returns what is left of `arrays`. */
  async keepOnly(threads: Threads, kept: Uint32Array, arrays: Arrays): Promise<Arrays> {
    const left = await entriesOnly(threads, this.shape, arrays, this.kinds, kept);
    this.narrowTo(left.shape);
    for (const [name, array] of this.derivedArrays) {
      this.derivedArrays.set(name, Promise.resolve(await valuesAt(threads, await array, kept)));
    }
    return left.arrays;
  }
}

/** A table's shape and arrays, with only the `kept` entries. */
export async function entriesOnly(
  threads: Threads,
  shape: TableShape,
  arrays: Arrays,
  kinds: TableArrays,
  kept: Uint32Array,
): Promise<{ shape: TableShape; arrays: Arrays }> {
  const left = { ...arrays };
  for (const name of Object.keys(entryArrays(arrays, kinds))) {
    left[name] = await valuesAt(threads, arrays[name], kept);
  }
  return { shape: await shapeAt(threads, shape, kept), arrays: left };
}
