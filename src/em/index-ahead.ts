// Reading takes one thread, so another indexes partitions meanwhile. No result depends on it.
import type { Block } from '../arrays/block.js';
import type { BlockStore } from '../arrays/block-store.js';
import type { Sentences } from '../corpus/corpus.js';
import { task } from '../kernels/kernel.js';
import {
  AS_WRITTEN,
  indexPartition,
  type Direction,
  type Forms,
} from '../table/index-partition.js';
import { keepIndex, type KeptIndex } from '../table/keep-index.js';
import { keepIndexByTask } from '../table/write-index.js';
import type { Runner } from './runner.js';

export class IndexAhead {
  private readonly started = new Map<string, Promise<KeptIndex>>();
  /** Two lines of work: the reader hands out tasks late, so a thread must have its next one in hand. */
  private readonly lines: Promise<unknown>[] = [Promise.resolve(), Promise.resolve()];
  private stopped = false;

  constructor(private readonly store: BlockStore) {}

  add(runner: Promise<Runner>, sentences: Block<Sentences>, direction: Direction): void {
    const index = (ready: Runner): Promise<KeptIndex> | undefined => {
      if (this.stopped) return undefined;
      const kept = this.index(ready, sentences, direction);
      this.started.set(keyOf(sentences, direction), kept);
      return kept;
    };
    const [line] = this.lines.splice(0, 1);
    // A failure shows when the index is asked for.
    this.lines.push(line.then(() => runner.then(index)).catch(() => undefined));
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

  private async index(
    runner: Runner,
    sentences: Block<Sentences>,
    direction: Direction,
  ): Promise<KeptIndex> {
    const { store } = this;
    // A small corpus needs no scratch file. A large one's arrays would pile up on this thread, where
    // `release` would make V8 compile the reader anew.
    if (store.hasSpilled) return keepIndexByTask(store, runner, sentences, direction);
    return keepIndex(
      store,
      await runner.run(task(indexPartition, direction, sentences, AS_WRITTEN)),
    );
  }
}

function keyOf({ id }: Block, direction: Direction): string {
  return `${id} ${direction}`;
}
