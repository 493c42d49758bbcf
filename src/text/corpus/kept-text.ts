// A corpus's lines as they were read. A pipe cannot be read again, and links may have to point into them.
import { readBlock, type Block } from '../../runtime/arrays/block.js';
import type { BlockStore } from '../../runtime/arrays/block-store.js';
import type { RawLine } from './raw-side.js';
import { pairReader } from './read-pairs.js';
import type { TextBatch } from './text-batches.js';
import type { Column } from './text-column.js';
import type { Tokenizing } from './tokenize.js';

export interface KeptBatch extends Omit<TextBatch, 'columns'> {
  readonly columns: readonly Block<Column>[];
  readonly lines: number;
}

export interface KeptText {
  readonly batches: readonly KeptBatch[];
  readonly tokenizing: Tokenizing;
}

export function keepBatch(batch: TextBatch, store: Pick<BlockStore, 'put'>): KeptBatch {
  const columns = batch.columns.map((column) => store.put(column, 'later'));
  return { ...batch, columns, lines: batch.columns[0].bounds.length / 2 };
}

export function batchOf(kept: KeptBatch): TextBatch {
  return { ...kept, columns: kept.columns.map((column) => readBlock(column)) };
}

/** `wanted` must rise. */
export function rawLinesAt({ batches, tokenizing }: KeptText, wanted: Uint32Array): RawLine[] {
  const found: RawLine[] = [];
  let firstLine = 0;
  for (const batch of batches) {
    let pairAt: ReturnType<typeof pairReader> | undefined;
    while (wanted[found.length] < firstLine + batch.lines) {
      pairAt ??= pairReader(batchOf(batch), tokenizing);
      const { id, sides } = pairAt(wanted[found.length] - firstLine);
      found.push({ id, sides });
    }
    firstLine += batch.lines;
  }
  return found;
}
