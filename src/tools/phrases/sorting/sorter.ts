// Sorts and counts any number of records in a fixed amount of memory.
import { setImmediate } from 'node:timers/promises';
import { BlockStore } from '../../../runtime/arrays/block-store.js';
import { LexalignError } from '../../../errors.js';
import { merge } from './merge.js';
import { RecordBuffer } from './record-buffer.js';
import type { CountedRecord } from './records.js';
import { BLOCK_BYTES, ListWriter, type SortedList } from './sorted-lists.js';

const MOST_COUNT = 2 ** 31 - 1;
const RECORDS_PER_PAUSE = 2 ** 12;

/** One sorter serves several sorts in turn. The result of one may be read while the next one's records are added. */
export class Sorter {
  private readonly buffer: RecordBuffer;
  private readonly mostLists: number;
  private readonly stores = new Set<BlockStore>();
  private store = this.newStore();
  private lists: SortedList[] = [];
  /** The number of records since the last call of `sorted`. */
  added = 0;

  /** A quarter of the memory is for merging, where a list's reader takes two blocks' worth. */
  constructor(bytes: number) {
    this.buffer = new RecordBuffer(0.75 * bytes);
    this.mostLists = Math.max(2, Math.floor((0.25 * bytes) / (2 * BLOCK_BYTES)));
  }

  add(record: CountedRecord): void {
    if (!this.buffer.hasRoomFor(record)) this.endList();
    this.buffer.add(record);
    this.added++;
  }

  /** The records so far, in order and each once. They come in one object, and can be read once. */
  async sorted(): Promise<Iterable<CountedRecord>> {
    this.endList();
    while (this.lists.length > this.mostLists) await this.mergeToFewerLists();
    const { lists, store } = this;
    this.lists = [];
    this.store = this.newStore();
    this.added = 0;
    return (function* () {
      for (const record of merge(lists)) yield checked(record);
      store.close();
    })();
  }

  close(): void {
    for (const store of this.stores) store.close();
  }

  private endList(): void {
    const writer = new ListWriter(this.store);
    for (const record of this.buffer.drain()) writer.add(checked(record));
    this.lists.push(writer.finish());
  }

  private async mergeToFewerLists(): Promise<void> {
    const { lists, store } = this;
    this.lists = [];
    this.store = this.newStore();
    while (lists.length > 0) {
      const writer = new ListWriter(this.store);
      await visitAll(merge(lists.splice(0, this.mostLists)), (record) =>
        writer.add(checked(record)),
      );
      this.lists.push(writer.finish());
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
