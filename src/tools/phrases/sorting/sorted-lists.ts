// A sorted list of records in a scratch store. Each record leaves out the first values that it shares
// with the one before, and its numbers take 7 bits a byte.
import { readBlock, reusableBuffer, type Block } from '../../../runtime/arrays/block.js';
import type { BlockStore } from '../../../runtime/arrays/block-store.js';
import { CountedRecord, sharedLength } from './records.js';

export type SortedList = readonly Block<{ bytes: Uint8Array }>[];

export const BLOCK_BYTES = 2 ** 17;
const MOST_RECORD_BYTES = 2 ** 13;

export class ListWriter {
  private readonly blocks: SortedList[number][] = [];
  private readonly bytes = new Uint8Array(BLOCK_BYTES);
  private readonly last = new CountedRecord();
  private at = 0;

  constructor(private readonly store: BlockStore) {}

  add(record: CountedRecord): void {
    const { last } = this;
    const shared = sharedLength(last, record);
    this.write(shared);
    this.write(record.length);
    this.write(record.groupLength);
    this.write(record.count);
    if (shared < record.groupLength) this.write(record.groupCount);
    for (let k = shared; k < record.length; k++) this.write((last.values[k] = record.values[k]));
    last.length = record.length;
    if (this.at > BLOCK_BYTES - MOST_RECORD_BYTES) this.endBlock();
  }

  finish(): SortedList {
    if (this.at > 0) this.endBlock();
    return this.blocks;
  }

  private endBlock(): void {
    this.blocks.push(this.store.put({ bytes: this.bytes.subarray(0, this.at) }));
    this.at = 0;
  }

  private write(value: number): void {
    for (; value > 127; value >>>= 7) this.bytes[this.at++] = value | 128;
    this.bytes[this.at++] = value;
  }
}

export class ListReader {
  readonly record = new CountedRecord();
  private readonly room = reusableBuffer();
  private bytes: Uint8Array = new Uint8Array(0);
  private at = 0;
  private blocksRead = 0;

  constructor(private readonly list: SortedList) {}

  /** Moves `record` on. False at the end. */
  next(): boolean {
    if (this.at === this.bytes.length) {
      if (this.blocksRead === this.list.length) return false;
      this.bytes = readBlock(this.list[this.blocksRead++], this.room).bytes;
      this.at = 0;
    }
    const { record } = this;
    const shared = this.read();
    record.length = this.read();
    record.groupLength = this.read();
    record.count = this.read();
    if (shared < record.groupLength) record.groupCount = this.read();
    for (let k = shared; k < record.length; k++) record.values[k] = this.read();
    return true;
  }

  private read(): number {
    for (let value = 0, shift = 0; ; shift += 7) {
      const byte = this.bytes[this.at++];
      value |= (byte & 127) << shift;
      if (byte < 128) return value;
    }
  }
}
