import type { Arrays } from '../arrays/arrays.js';

/** The arrays that belong to a table, by name, with their values for what training never saw. */
export type TableArrays = Partial<
  Record<string, { by: 'entry' | 'given' | 'generated'; unseenWord: number; unseenPair?: number }>
>;

/** A value for each entry of a table, and the value of a pair that has no entry. */
export interface EntryArray {
  readonly values: Float32Array;
  readonly absent: number;
}

/** Those of `arrays` that go by entry. */
export function entryArrays(arrays: Arrays, kinds: TableArrays): Record<string, EntryArray> {
  const found: Record<string, EntryArray> = {};
  for (const [name, values] of Object.entries(arrays)) {
    const kind = kinds[name];
    if (kind?.by !== 'entry') continue;
    found[name] = { values: values as Float32Array, absent: kind.unseenPair ?? kind.unseenWord };
  }
  return found;
}
