import { CountedRecord, sharedLength } from './records.js';
import { ListReader, type SortedList } from './sorted-lists.js';

/** The lists' records in order. Equal ones become one. It yields the same object each time. */
export function* merge(lists: readonly SortedList[]): Generator<CountedRecord, void> {
  const heap = lists.map((list) => new ListReader(list)).filter((reader) => reader.next());
  for (let at = heap.length - 1; at >= 0; at--) sink(heap, at);
  const merged = new CountedRecord();
  let shared = 0;
  while (heap.length > 0) {
    const { values, length, groupLength } = heap[0].record;
    merged.length = shared;
    merged.append(values, shared, length);
    merged.groupLength = groupLength;
    if (shared < groupLength) merged.groupCount = groupCount(heap, 0, merged);
    merged.count = 0;
    do {
      merged.count += heap[0].record.count;
      if (!heap[0].next()) {
        heap[0] = heap[heap.length - 1];
        heap.pop();
      }
      if (heap.length === 0) break;
      sink(heap, 0);
      shared = sharedLength(merged, heap[0].record);
    } while (shared === length);
    yield merged;
  }
}

/**
 * When a group starts, each list that has some of it stands at its own first record of it, near the top
 * of the heap. So the count is known without holding the group, which may be of any size.
 */
function groupCount(heap: readonly ListReader[], at: number, first: CountedRecord): number {
  if (at >= heap.length || sharedLength(heap[at].record, first) < first.groupLength) return 0;
  const below = groupCount(heap, 2 * at + 1, first) + groupCount(heap, 2 * at + 2, first);
  return heap[at].record.groupCount + below;
}

function sink(heap: ListReader[], from: number): void {
  const reader = heap[from];
  let at = from;
  for (let child = 2 * at + 1; child < heap.length; at = child, child = 2 * at + 1) {
    if (child + 1 < heap.length && precedes(heap[child + 1].record, heap[child].record)) child++;
    if (!precedes(heap[child].record, reader.record)) break;
    heap[at] = heap[child];
  }
  heap[at] = reader;
}

function precedes({ values: a, length }: CountedRecord, { values: b }: CountedRecord): boolean {
  for (let k = 0; k < length; k++) if (a[k] !== b[k]) return a[k] < b[k];
  return false;
}
