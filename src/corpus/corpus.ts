import type { Block } from '../arrays/block.js';
import type { Vocabulary } from './vocabulary.js';

export type Side = 'source' | 'target';

/** The most tokens on one side of a pair. */
export const MAX_TOKENS = 4096;

/**
 * Consecutive lines as word ids. Line k's source is `sourceWords[sourceStarts[k], sourceStarts[k + 1])`.
 * A line that cannot be used is empty on both sides.
 */
export type Sentences = {
  sourceStarts: Uint32Array;
  sourceWords: Uint32Array;
  targetStarts: Uint32Array;
  targetWords: Uint32Array;
};

export interface Partition {
  /** From 0. */
  readonly firstLine: number;
  readonly lines: number;
  readonly sentences: Block<Sentences>;
}

export interface Corpus {
  readonly source: Vocabulary;
  readonly target: Vocabulary;
  readonly partitions: readonly Partition[];
  readonly lines: number;
  /** The lines that can be used. */
  readonly pairs: number;
}
