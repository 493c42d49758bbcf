// A run's tables. Their values are the parameters under their names; these classes hold their pairs.
import { mapValues, type Arrays, type NumberArray } from '../runtime/arrays/arrays.js';
import { asShared, sharedArray } from '../runtime/arrays/shared-memory.js';
import type { PassTable, Totals } from './engine/engine.js';
import { dictionaryTable, WEIGHTS_FORMAT, type Dictionary } from '../table/dictionary.js';
import { entryArrays, type TableFormat } from '../table/format.js';
import { trainedTableOf, type Layout, type TrainedTable } from '../table/layout.js';
import { valuesOver } from '../table/locate.js';
import { projectTable } from '../table/project.js';
import { liveEntries } from '../table/prune.js';
import { shapeAt, valuesAt, type TableShape } from '../table/shape.js';
import { viewName, type View } from '../table/view.js';
import { addPairCounts, pairCountsOf, pairsOfShape } from '../table/word-pairs.js';
import type { Threads } from '../runtime/threads/threads.js';
import type { IndexedCorpus } from './indexed-corpus.js';

/** An E-step's counts for a table's entries, and the table's arrays for the same entries. */
export interface Counted {
  counts: Float64Array;
  arrays: Arrays;
}

/** `base` is the table of the model that the run goes on from. Only a sparse table can start `empty`. */
export async function openTable(
  indexed: IndexedCorpus,
  format: TableFormat,
  view: View,
  {
    base,
    dictionary,
    empty = false,
  }: { base?: TrainedTable; dictionary?: Dictionary; empty?: boolean } = {},
): Promise<Table> {
  const listed = (): Promise<Layout> => (base ? indexed.layoutWith(base) : indexed.layout(view));
  if (format.kind === 'dense') return new DenseTable(indexed, format, await listed());
  const known = await indexed.emptyLayout(view, base);
  const layout = empty ? known : await listed();
  const staying = base ? [known.shape] : [];
  if (base && dictionary) staying.push(await pairsIn(indexed.engine.threads, dictionary, layout));
  return new SparseTable(indexed, format, layout, staying);
}

/** The dictionary's pairs that a layout has. A base model may give them too little for any count of their own. */
async function pairsIn(
  threads: Threads,
  dictionary: Dictionary,
  layout: Layout,
): Promise<TableShape> {
  const { table, weights } = dictionaryTable(dictionary, layout.view);
  const found = (await projectTable(threads, table, { weights }, WEIGHTS_FORMAT, layout)).weights;
  const entries: number[] = [];
  for (let entry = 0; entry < found.length; entry++) if (found[entry] > 0) entries.push(entry);
  return shapeAt(threads, layout.shape, asShared(Uint32Array.from(entries)));
}

export abstract class Table {
  readonly name: string;
  protected readonly threads: Threads;
  protected readonly derivedArrays = new Map<string, Promise<NumberArray>>();

  constructor(
    private readonly indexed: IndexedCorpus,
    readonly format: TableFormat,
    public layout: Layout,
  ) {
    this.name = viewName(layout.view);
    this.threads = indexed.engine.threads;
  }

  get shape(): TableShape {
    return this.layout.shape;
  }

  /**
   * Takes the totals of an E-step in which it was table `k`. The M-step will overwrite the arrays by
   * entry, and needs their values only to measure its change, which is what `keepsValues` is for.
   */
  abstract takeCounts(
    totals: Totals,
    k: number,
    arrays: Arrays,
    keepsValues: boolean,
  ): Promise<Counted>;

  /** Takes the pairs that it had come to in a checkpoint. */
  abstract resume(shape: TableShape): void;

  /** Drops the pairs of less probability than `least`. Returns what is left of `arrays`. */
  async prune(arrays: Arrays, least: number): Promise<Arrays> {
    const { threads, shape, format } = this;
    const cutoff = { ...format.probabilities(arrays), least };
    const kept = await liveEntries(threads, shape, arrays, format.arrays, cutoff);
    if (kept.length === shape.columns.length) return arrays;
    const left = await this.entriesOnly(kept, arrays);
    this.replaceShape(left.shape);
    for (const [name, array] of this.derivedArrays) {
      this.derivedArrays.set(name, Promise.resolve(await valuesAt(threads, await array, kept)));
    }
    this.indexed.engine.onPruned?.(shape, left.shape, kept);
    return left.arrays;
  }

  /** What a pass needs in order to read these `arrays`. */
  reading(arrays: Arrays = {}): PassTable {
    const { numbering, shape, shapeId } = this.layout;
    const byEntry = entryArrays(arrays, this.format.arrays);
    const whole = Object.fromEntries(Object.entries(arrays).filter(([name]) => !(name in byEntry)));
    const { kind } = this.format;
    return { kind, numbering, shape, shapeId, byEntry, whole: mapValues(whole, asShared) };
  }

  /** An array by entry that follows from the pairs alone, so it is made once and no checkpoint holds it. */
  derived<T extends NumberArray>(name: string, make: (layout: Layout) => Promise<T>): Promise<T> {
    const array = this.derivedArrays.get(name) ?? make(this.layout);
    this.derivedArrays.set(name, array);
    return array as Promise<T>;
  }

  /** A copy for a trained model. It lacks the dead pairs, which changes no link. */
  async snapshot(arrays: Arrays): Promise<{ table: TrainedTable; arrays: Arrays }> {
    const kept = await liveEntries(this.threads, this.shape, arrays, this.format.arrays);
    const live = await this.entriesOnly(kept, arrays);
    return { table: trainedTableOf({ ...this.layout, shape: live.shape }), arrays: live.arrays };
  }

  protected replaceShape(shape: TableShape): void {
    this.layout = { ...this.layout, shape, shapeId: undefined };
    this.indexed.forget(this.layout.view);
  }

  private async entriesOnly(
    kept: Uint32Array,
    arrays: Arrays,
  ): Promise<{ shape: TableShape; arrays: Arrays }> {
    const left = { ...arrays };
    for (const name of Object.keys(entryArrays(arrays, this.format.arrays))) {
      left[name] = await valuesAt(this.threads, arrays[name], kept);
    }
    return { shape: await shapeAt(this.threads, this.shape, kept), arrays: left };
  }
}

class DenseTable extends Table {
  takeCounts({ counts }: Totals, k: number, arrays: Arrays): Promise<Counted> {
    return Promise.resolve({ counts: counts[k], arrays });
  }

  resume(shape: TableShape): void {
    if (shape.columns.length !== this.shape.columns.length) this.replaceShape(shape);
  }
}

class SparseTable extends Table {
  constructor(
    indexed: IndexedCorpus,
    format: TableFormat,
    layout: Layout,
    /** The pairs of the base model and of a dictionary beside it. They get counts in every update, so they stay. */
    private readonly known: readonly TableShape[],
  ) {
    super(indexed, format, layout);
  }

  async takeCounts(
    { pairs }: Totals,
    k: number,
    arrays: Arrays,
    keepsValues: boolean,
  ): Promise<Counted> {
    const { threads, known, layout } = this;
    const { shape, counts } =
      known.length > 0
        ? await addPairCounts(
            threads,
            [pairCountsOf(pairs[k]), ...known.map(pairsOfShape)],
            layout.numbering,
          )
        : pairs[k];
    const moved = { ...arrays };
    for (const [name, array] of Object.entries(entryArrays(arrays, this.format.arrays))) {
      moved[name] = keepsValues
        ? await valuesOver(threads, shape, layout.shape, array)
        : sharedArray(Float32Array, counts.length);
    }
    this.resume(shape);
    return { counts, arrays: moved };
  }

  resume(shape: TableShape): void {
    this.replaceShape(shape);
    this.derivedArrays.clear();
  }
}
