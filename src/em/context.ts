import { addAll, sharedArray, type Arrays } from '../arrays/arrays.js';
import { BytePool } from '../arrays/byte-pool.js';
import type { Corpus } from '../corpus/corpus.js';
import { UsageError } from '../errors.js';
import type { Task } from '../kernels/kernel.js';
import type { Direction } from '../table/index-partition.js';
import type { Layout } from '../table/layout.js';
import { filled } from '../table/ranges.js';
import { checkEntries, MAX_ENTRIES } from '../table/shape.js';
import { viewName, type View } from '../table/view.js';
import type { Role } from './table-counts.js';
import { Batches, type Step } from './batches.js';
import { Gatherer } from './gatherer.js';
import type { IndexedCorpus } from './indexed-corpus.js';
import type { Priors } from './priors.js';
import type { Runner } from './runner.js';

export interface ContextSettings extends Priors {
  signal?: AbortSignal;
  onPartitionDone?: () => void;
}

/** All that a model sees of a run. Nothing here tells it where its partitions go. */
export class Context {
  readonly buffers = new BytePool();
  readonly gatherer: Gatherer;
  private readonly batches: Batches;
  private readonly layoutsByName = new Map<string, Promise<Layout>>();
  private readonly known = new Map<Layout, Promise<Float32Array[]>>();
  private scratch: Float64Array = new Float64Array(0);

  constructor(
    private readonly indexed: IndexedCorpus,
    private readonly settings: ContextSettings = {},
  ) {
    this.gatherer = new Gatherer(indexed.local);
    this.batches = new Batches(indexed.runner, indexed.local);
  }

  get corpus(): Corpus {
    return this.indexed.corpus;
  }

  /** Runs tasks that work in place on shared arrays, such as whole tables. */
  get local(): Runner {
    return this.indexed.local;
  }

  /**
   * This corpus's share of all the pairs that the model has seen: 1 unless it goes on from another.
   * Parameters of positions move only so far at each update, or a little text would wipe them out.
   */
  get newShare(): number {
    const { pairs } = this.corpus;
    return pairs / (pairs + (this.settings.base?.words.source.counts[0] ?? 0));
  }

  /** A direction alone stands for its view of the words as they are. */
  layout(viewOrDirection: View | Direction): Promise<Layout> {
    const view =
      typeof viewOrDirection === 'string' ? { direction: viewOrDirection } : viewOrDirection;
    const name = viewName(view);
    const { base } = this.settings;
    if (base && !(name in base.tables)) throw missingTable(name);
    const layout =
      this.layoutsByName.get(name) ??
      (base ? this.indexed.build(view, base.tables[name]) : this.indexed.layout(view));
    this.layoutsByName.set(name, layout);
    return layout;
  }

  /** Those that the model has asked for. */
  layouts(): Promise<Layout[]> {
    return Promise.all(this.layoutsByName.values());
  }

  async run<Out extends Arrays>(task: Task<Out>): Promise<Out> {
    this.settings.signal?.throwIfAborted();
    return this.indexed.runner.run(task, this.settings.signal);
  }

  /** Works on every partition, several at a time. Passes start in the order of their calls. */
  pass(work: (step: Step) => Promise<void>): Promise<void> {
    return this.batches.pass(this.corpus.partitions.length, async (step) => {
      await work(step);
      this.settings.onPartitionDone?.();
    });
  }

  /** Totals for a table. They last until the next call: one buffer serves the whole run. */
  counts(entries: number, startingValue = 0): Promise<Float64Array> {
    checkEntries(entries);
    if (this.scratch.length < entries) {
      // The other direction has about as many. Room takes no memory until it is used.
      this.scratch = sharedArray(Float64Array, Math.min(Math.ceil(1.1 * entries), MAX_ENTRIES));
    }
    return filled(this, this.scratch.subarray(0, entries), startingValue);
  }

  /** The totals that an E-step over these tables starts from: what was known before the run. */
  async startingCounts(layouts: readonly Layout[]): Promise<Float64Array[]> {
    const all = await this.counts(
      layouts.reduce((sum, { shape }) => sum + shape.columns.length, 0),
    );
    const totals: Float64Array[] = [];
    let start = 0;
    for (const layout of layouts) {
      totals.push(all.subarray(start, (start += layout.shape.columns.length)));
      for (const counts of await this.knownCounts(layout))
        addAll(counts, totals[totals.length - 1]);
    }
    return totals;
  }

  /** How often each word occurred before this run. */
  async knownTokens(layout: Layout, role: Role): Promise<Float64Array> {
    if (!this.settings.base) return new Float64Array(layout[role].size);
    return (await import('./priors.js')).knownTokens(this.settings, layout, role);
  }

  private async knownCounts(layout: Layout): Promise<Float32Array[]> {
    if (!this.settings.base && !this.settings.dictionary) return [];
    const { knownCounts } = await import('./priors.js');
    const counts = this.known.get(layout) ?? knownCounts(this, this.settings, layout);
    this.known.set(layout, counts);
    return counts;
  }
}

export function missingTable(name: string): UsageError {
  return new UsageError(
    `the saved model has no table "${name}"; keep the direction, case and stems it was trained with`,
  );
}
