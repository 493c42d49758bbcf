import { mapValues, type Arrays, type NumberArray } from '../arrays/arrays.js';
import { asShared } from '../arrays/shared-memory.js';
import type { PassTable } from '../engine/engine.js';
import type { Layout } from '../table/layout.js';
import { shapeAt, valuesAt, type TableShape } from '../table/shape.js';
import { entryArrays, type TableArrays } from '../table/table-arrays.js';
import { viewName } from '../table/view.js';
import type { Threads } from '../threads/threads.js';

/** One table of a run. Its values are the parameters under its name, and its pairs can only get fewer. */
export class Table {
  readonly name: string;
  private readonly derivedArrays = new Map<string, Promise<NumberArray>>();

  constructor(
    public layout: Layout,
    readonly kinds: TableArrays,
  ) {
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
    return { numbering, shape, shapeId, byEntry, whole: mapValues(whole, asShared) };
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
