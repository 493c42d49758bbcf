import type { Arrays } from '../arrays/arrays.js';
import { sharedArray } from '../arrays/shared-memory.js';
import type { Context } from '../em/context.js';
import { randomTable, uniformTable } from '../table/initial-table.js';
import type { Table } from '../em/table.js';
import { filled } from '../table/ranges.js';

/**
 * The table of the stage before, if there was one. Otherwise a new one, where uniform means either
 * 1/|D(e)| over the words that e meets, or one constant for all pairs.
 */
export async function startingTable(
  { threads }: Context,
  { layout: { shape, generated } }: Table,
  { init, seed }: { init: string; seed: number },
  previous: Arrays,
  uniform: 'met' | 'constant',
): Promise<Float32Array> {
  if (previous.t instanceof Float32Array) return previous.t;
  if (init === 'random') return randomTable(threads, shape, seed);
  if (uniform === 'met') return uniformTable(threads, shape);
  return filled(threads, sharedArray(Float32Array, shape.columns.length), 1 / (generated.size - 1));
}
