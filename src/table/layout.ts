import { readBlock, type Block } from '../arrays/block.js';
import type { Place } from '../arrays/place.js';
import type { Vocabulary } from '../corpus/vocabulary.js';
import type { PartitionIndex, WordIds } from './index-partition.js';
import type { TableShape } from './shape.js';
import type { View } from './view.js';

/** The small arrays of a partition: enough to plan a merge, and to pick its parameters by word. */
export type PartitionWords = WordIds & Pick<PartitionIndex, 'lengths' | 'rowStarts'>;

/** How one table lies over a corpus: its shape, and for each partition its index and its slice. */
export interface Layout {
  readonly view: View;
  /** The words of each side, in the forms that the view gives them. */
  readonly given: Vocabulary;
  readonly generated: Vocabulary;
  readonly shape: TableShape;
  readonly indexes: readonly Block<PartitionIndex>[];
  readonly words: readonly Block<PartitionWords>[];
  /** Where each slice lies in the table: its entries' ranks within their rows. */
  readonly ranks: readonly Place[];
  readonly sliceLengths: readonly number[];
}

export function wordIds(layout: Layout, partition: number): PartitionWords {
  return readBlock(layout.words[partition]);
}

/** Adds each value to the total of its word, which `ids` names. */
export function addByWord(
  ids: Uint16Array | Uint32Array,
  values: Float32Array | Float64Array,
  totals: Float64Array,
): void {
  for (let k = 0; k < ids.length; k++) totals[ids[k]] += values[k];
}
