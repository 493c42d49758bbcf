import { sharedArray, type Arrays } from '../arrays/arrays.js';
import { BufferPool } from '../arrays/buffer-pool.js';
import type { Corpus } from '../corpus/corpus.js';
import type { Task } from '../kernels/kernel.js';
import type { Direction } from '../table/index-partition.js';
import type { Layout } from '../table/layout.js';
import type { View } from '../table/view.js';
import type { IndexedCorpus } from './indexed-corpus.js';
import { inOrder, type Runner } from './runner.js';

/** All that a model sees of a run. Nothing here tells it where its partitions go. */
export class Context {
  readonly buffers = new BufferPool();
  private scratch: Float64Array = new Float64Array(0);

  constructor(
    private readonly indexed: IndexedCorpus,
    private readonly signal?: AbortSignal,
    private readonly onPartitionDone?: () => void,
  ) {}

  get corpus(): Corpus {
    return this.indexed.corpus;
  }

  /** Runs tasks that work in place on shared arrays, such as whole tables. */
  get local(): Runner {
    return this.indexed.local;
  }

  layout(view: View | Direction): Promise<Layout> {
    return this.indexed.layout(view);
  }

  async run<Out extends Arrays>(task: Task<Out>): Promise<Out> {
    this.signal?.throwIfAborted();
    return this.indexed.runner.run(task, this.signal);
  }

  /**
   * Works on every partition, several at a time. `turn` resolves once all earlier partitions are
   * done: what follows it happens in the partitions' order, whichever machine answers first.
   */
  async pass(work: (partition: number, turn: Promise<void>) => Promise<void>): Promise<void> {
    let previous = Promise.resolve();
    const start = (partition: number): Promise<void> => (previous = work(partition, previous));
    const results = inOrder([...this.corpus.partitions.keys()], this.indexed.runner, start);
    while (!(await results.next()).done) this.onPartitionDone?.();
  }

  /** Zeroed totals for a table. They last until the next call: one buffer serves the whole run. */
  counts(entries: number): Float64Array {
    if (this.scratch.length < entries) return (this.scratch = sharedArray(Float64Array, entries));
    return this.scratch.subarray(0, entries).fill(0);
  }
}
