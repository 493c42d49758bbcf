// Reading takes one thread, so another indexes partitions meanwhile. No result depends on it.
import type { Block } from '../arrays/block.js';
import type { BlockStore } from '../arrays/block-store.js';
import type { Sentences } from '../corpus/corpus.js';
import { task } from '../kernels/kernel.js';
import { indexPartition, type Direction, type Forms } from '../table/index-partition.js';
import { keepIndex, type KeptIndex } from '../table/keep-index.js';
import type { Runner } from './runner.js';

const AS_WRITTEN: Forms = { sourceForms: new Uint32Array(0), targetForms: new Uint32Array(0) };

export class IndexAhead {
  private readonly started = new Map<string, Promise<KeptIndex>>();
  private last: Promise<unknown> = Promise.resolve();
  private lastKept: Promise<unknown> = Promise.resolve();
  private stopped = false;

  constructor(private readonly store: BlockStore) {}

  /** Makes one index at a time, while the one before is written, which leaves the reader its core. */
  add(runner: Promise<Runner>, sentences: Block<Sentences>, direction: Direction): void {
    const index = async (ready: Runner): Promise<void> => {
      if (this.stopped) return;
      const made = ready.run(task(indexPartition, direction, sentences, AS_WRITTEN));
      // No `release` here: it would make V8 compile the reader anew, and the reader prompts collections.
      const kept = made.then((arrays) => keepIndex(this.store, arrays));
      this.started.set(keyOf(sentences, direction), kept);
      const { lastKept } = this;
      this.lastKept = kept.catch(() => undefined);
      await Promise.all([made, lastKept]);
    };
    // A failure shows when the index is asked for.
    this.last = this.last.then(() => runner.then(index)).catch(() => undefined);
  }

  /** An index serves once, since a layout changes it. From now on, no more are started. */
  take(
    sentences: Block<Sentences>,
    direction: Direction,
    { sourceForms, targetForms }: Forms,
  ): Promise<KeptIndex> | undefined {
    this.stopped = true;
    if (sourceForms.length + targetForms.length > 0) return undefined;
    const key = keyOf(sentences, direction);
    const kept = this.started.get(key);
    this.started.delete(key);
    return kept;
  }
}

function keyOf({ id }: Block, direction: Direction): string {
  return `${id} ${direction}`;
}
