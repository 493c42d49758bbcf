// Sorts and counts any number of records in a fixed amount of memory.
import { setImmediate } from 'node:timers/promises';
import { BlockStore } from '../../../runtime/arrays/block-store.js';
import { LexalignError } from '../../../errors.js';
import { merge } from './merge.js';
import { RecordBuffer } from './record-buffer.js';
import type { CountedRecord } from './records.js';
import { BLOCK_BYTES, RunWriter, type Run } from './runs.js';

const MOST_COUNT = 2 ** 31 - 1;
const RECORDS_PER_PAUSE = 2 ** 12;

/** It sorts again and again. What `sorted` gives may be read while the next records are added. */
export class Sorter {
  private readonly buffer: RecordBuffer;
  private readonly mostRuns: number;
  private readonly stores = new Set<BlockStore>();
  private store = this.newStore();
  private runs: Run[] = [];
  /** Those since the last sorting. */
  added = 0;

  /** A quarter of the memory is for merging, where a run's reader takes two blocks' worth. */
  constructor(bytes: number) {
    this.buffer = new RecordBuffer(0.75 * bytes);
    this.mostRuns = Math.max(2, Math.floor((0.25 * bytes) / (2 * BLOCK_BYTES)));
  }

  add(record: CountedRecord): void {
    if (!this.buffer.hasRoomFor(record)) this.endRun();
    this.buffer.add(record);
    this.added++;
  }

  /** The records so far, in order and each once. They come in one object, and can be read once. */
  async sorted(): Promise<Iterable<CountedRecord>> {
    this.endRun();
    while (this.runs.length > this.mostRuns) await this.mergeToFewerRuns();
    const { runs, store } = this;
    [this.runs, this.store, this.added] = [[], this.newStore(), 0];
    return (function* () {
      for (const record of merge(runs)) yield checked(record);
      store.close();
    })();
  }

  close(): void {
    for (const store of this.stores) store.close();
  }

  private endRun(): void {
    const writer = new RunWriter(this.store);
    for (const record of this.buffer.drain()) writer.add(checked(record));
    this.runs.push(writer.finish());
  }

  private async mergeToFewerRuns(): Promise<void> {
    const { runs, store } = this;
    [this.runs, this.store] = [[], this.newStore()];
    while (runs.length > 0) {
      const writer = new RunWriter(this.store);
      await visitAll(merge(runs.splice(0, this.mostRuns)), (record) => writer.add(checked(record)));
      this.runs.push(writer.finish());
    }
    store.close();
  }

  private newStore(): BlockStore {
    const store = new BlockStore();
    this.stores.add(store);
    return store;
  }
}

function checked(record: CountedRecord): CountedRecord {
  if (record.groupLength === 0 || record.groupCount <= MOST_COUNT) return record;
  throw new LexalignError('a phrase is in more than 2³¹ pairs, which is the limit; use less text');
}

/** Lets signals through now and then, and calls `onPause` there. */
export async function visitAll<Item>(
  items: Iterable<Item>,
  visit: (item: Item) => void,
  onPause?: () => Promise<void> | void,
  itemsPerPause = RECORDS_PER_PAUSE,
): Promise<void> {
  let count = 0;
  for (const item of items) {
    visit(item);
    if (++count % itemsPerPause !== 0) continue;
    await onPause?.();
    await setImmediate();
  }
}
