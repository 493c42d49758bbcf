// Records in memory, and their sorting.
import { CountedRecord } from './records.js';

// A header stands before each record's values. Its fields have these offsets from the first value.
const LENGTH = -3;
const GROUP_LENGTH = -2;
const COUNT = -1;
const HEADER = 3;
const FEW_RECORDS = 8;

export class RecordBuffer {
  private readonly values: Int32Array;
  private readonly starts: Int32Array;
  /** While sorting: each record's value at the depth reached, which spares most cache misses. */
  private readonly keys: Int32Array;
  private size = 0;
  private used = 0;

  constructor(bytes: number) {
    const records = Math.floor(bytes / 64);
    this.values = new Int32Array(14 * records);
    this.starts = new Int32Array(records);
    this.keys = new Int32Array(records);
  }

  hasRoomFor({ length }: CountedRecord): boolean {
    return this.size < this.starts.length && this.used + HEADER + length <= this.values.length;
  }

  add({ values: own, length, groupLength, count }: CountedRecord): void {
    const { values } = this;
    const start = this.used + HEADER;
    values[start + LENGTH] = length;
    values[start + GROUP_LENGTH] = groupLength;
    values[start + COUNT] = count;
    for (let k = 0; k < length; k++) values[start + k] = own[k];
    this.starts[this.size++] = start;
    this.used = start + length;
  }

  /** Empties the buffer in order. Equal records become one. It yields the same object each time. */
  *drain(): Generator<CountedRecord, void> {
    const { values, starts, size } = this;
    sort(values, starts, this.keys, size);
    const record = new CountedRecord();
    const agree = (a: number, b: number, length: number): boolean =>
      firstDifference(values, starts[a], starts[b], 0, length) === 0;
    for (let at = 0, groupEnd = 0; at < size;) {
      const first = at;
      const start = starts[at];
      record.length = record.count = 0;
      record.append(values, start, start + values[start + LENGTH]);
      if (at === groupEnd) {
        record.groupLength = values[start + GROUP_LENGTH];
        record.groupCount = 0;
        do record.groupCount += values[starts[groupEnd++] + COUNT];
        while (groupEnd < size && agree(first, groupEnd, record.groupLength));
      }
      do record.count += values[starts[at++] + COUNT];
      while (at < groupEnd && agree(first, at, record.length));
      yield record;
    }
    this.size = this.used = 0;
  }
}

function firstDifference(
  values: Int32Array,
  a: number,
  b: number,
  from: number,
  to: number,
): number {
  for (let k = from; k < to; k++) {
    if (values[a + k] !== values[b + k]) return values[a + k] - values[b + k];
  }
  return 0;
}

/** Multikey quicksort (Bentley and Sedgewick 1997). The pivots' luck changes only the time. */
function sort(values: Int32Array, starts: Int32Array, keys: Int32Array, size: number): void {
  for (let k = 0; k < size; k++) keys[k] = values[starts[k]];
  const stack = [0, size, 0];
  for (let top = 3; top > 0;) {
    const depth = stack[--top];
    const to = stack[--top];
    const from = stack[--top];
    if (to - from <= FEW_RECORDS) {
      insertionSort(values, starts, from, to, depth);
      continue;
    }
    const pivot = keys[from + Math.floor(Math.random() * (to - from))];
    const low = moveBelow(starts, keys, from, to, pivot);
    const high = moveBelow(starts, keys, low, to, pivot + 1);
    stack[top++] = from;
    stack[top++] = low;
    stack[top++] = depth;
    stack[top++] = high;
    stack[top++] = to;
    stack[top++] = depth;
    if (high - low === 1 || depth + 1 === values[starts[low] + LENGTH]) continue;
    for (let k = low; k < high; k++) keys[k] = values[starts[k] + depth + 1];
    stack[top++] = low;
    stack[top++] = high;
    stack[top++] = depth + 1;
  }
}

/** Moves the keys below `limit` to the front, and returns their end. It has no branch to mispredict. */
function moveBelow(
  starts: Int32Array,
  keys: Int32Array,
  from: number,
  to: number,
  limit: number,
): number {
  let end = from;
  for (let at = from; at < to; at++) {
    const key = keys[at];
    const start = starts[at];
    keys[at] = keys[end];
    starts[at] = starts[end];
    keys[end] = key;
    starts[end] = start;
    end += (key - limit) >>> 31;
  }
  return end;
}

function insertionSort(
  values: Int32Array,
  starts: Int32Array,
  from: number,
  to: number,
  depth: number,
): void {
  for (let next = from + 1; next < to; next++) {
    const start = starts[next];
    const length = values[start + LENGTH];
    let at = next;
    for (; at > from && firstDifference(values, starts[at - 1], start, depth, length) > 0; at--)
      starts[at] = starts[at - 1];
    starts[at] = start;
  }
}
