import type { NumberArray } from '../runtime/arrays/arrays.js';
import { eachIndex } from '../runtime/arrays/each-index.js';
import { allocate, copyOut, copyTo } from '../runtime/kernels/wasm.js';
import type { Range } from './ranges.js';

export const CHUNK_ENTRIES = 8192;

/** Gets a chunk's addresses, in the order of the tables. */
type Visit = (pointers: number[], start: number, length: number) => void;

/** The module cannot see shared tables, so a range of them passes through it in chunks that stay in cache. */
export function readInChunks({ from, to }: Range, tables: NumberArray[], visit: Visit): void {
  const pointers = tables.map((table) => allocate(table.BYTES_PER_ELEMENT * CHUNK_ENTRIES));
  eachIndex(0, Math.ceil((to - from) / CHUNK_ENTRIES), (chunk) => {
    const start = from + chunk * CHUNK_ENTRIES;
    const end = Math.min(to, start + CHUNK_ENTRIES);
    tables.forEach((table, k) => copyTo(pointers[k], table.subarray(start, end)));
    visit(pointers, start, end - start);
  });
}

/** Likewise, and the first table is written back. */
export function updateInChunks(range: Range, tables: NumberArray[], visit: Visit): void {
  readInChunks(range, tables, (pointers, start, length) => {
    visit(pointers, start, length);
    copyOut(pointers[0], tables[0].subarray(start, start + length));
  });
}
