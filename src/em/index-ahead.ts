// Reading takes one thread, so another indexes the first partitions meanwhile. No result depends on it.
import type { Block } from '../arrays/block.js';
import type { Sentences } from '../corpus/corpus.js';
import { task } from '../kernels/kernel.js';
import { indexPartition } from '../table/index-partition.js';
import type { Direction, Forms, PartitionIndex, WordIds } from '../table/index-partition.js';
import type { Runner } from './runner.js';

type Indexing = Promise<PartitionIndex & WordIds>;

const AS_WRITTEN: Forms = { sourceForms: new Uint32Array(0), targetForms: new Uint32Array(0) };

/** Keeps each index until it is asked for, or until its sentences are dropped. */
export class IndexAhead {
  private readonly started = new WeakMap<Block<Sentences>, Map<Direction, Indexing>>();
  private last: Promise<unknown> = Promise.resolve();
  private stopped = false;

  /** Indexes one at a time, which leaves the reader its core. */
  add(runner: Promise<Runner>, sentences: Block<Sentences>, direction: Direction): void {
    const index = async (ready: Runner): Promise<void> => {
      if (this.stopped) return;
      const indexing = ready.run(task(indexPartition, direction, sentences, AS_WRITTEN));
      const byDirection = this.started.get(sentences) ?? new Map<Direction, Indexing>();
      this.started.set(sentences, byDirection.set(direction, indexing));
      await indexing;
    };
    // A failure shows when the index is asked for.
    this.last = this.last.then(() => runner.then(index)).catch(() => undefined);
  }

  /** An index serves once, since a layout changes it. From now on, no more are started. */
  take(sentences: Block<Sentences>, direction: Direction, forms: Forms): Indexing | undefined {
    this.stopped = true;
    if (forms.sourceForms.length + forms.targetForms.length > 0) return undefined;
    const indexing = this.started.get(sentences)?.get(direction);
    this.started.get(sentences)?.delete(direction);
    return indexing;
  }
}
