import type { Block } from '../../runtime/arrays/block.js';
import type { Vocabulary } from './vocabulary.js';

export type Side = 'source' | 'target';

/** The most tokens on one side of a pair. */
export const MAX_TOKENS = 4096;

/** A partition numbers its lines, and each side's words, in 16 bits. */
export const [MAX_PARTITION_LINES, MAX_PARTITION_WORDS] = [0xffff, 0xffff];

/**
 * Consecutive lines as word ids. Line k's source is `sourceWords[sourceStarts[k], sourceStarts[k + 1])`.
 * A line that cannot be used is empty on both sides.
 */
export type Sentences = {
  sourceStarts: Uint32Array;
  sourceWords: Uint32Array;
  targetStarts: Uint32Array;
  targetWords: Uint32Array;
} & Partial<Spellings>;

/** The spelling of each token that has the id of `RARE_WORD`, with a space after it, and where each line's start. */
type Spellings = Record<`${Side}Spellings`, Uint8Array> &
  Record<`${Side}SpellingStarts`, Uint32Array>;

/** For each word of a shard, its id in the whole corpus. */
export type WordIds = Record<Side, Uint32Array>;

/** Some lines of a partition. */
export interface Selection {
  /** Those whose longer side has from so many to so many tokens. */
  readonly lengths?: readonly [least: number, most: number];
  /** Those in these runs, counted from the partition's first line. */
  readonly runs?: readonly (readonly [from: number, to: number])[];
  /** Those with these numbers, counted in the same way. Not together with `runs`. */
  readonly lines?: Uint16Array;
}

/** What `sentencesOf` reads. */
export interface StoredLines {
  readonly sentences: Block<Sentences>;
  /** Without these, the block has the corpus's own ids. */
  readonly ids?: Block<WordIds>;
  readonly only?: Selection;
  /** From 0. Only a pass with known links needs it. */
  readonly firstLine?: number;
}

export interface Partition extends StoredLines {
  readonly firstLine: number;
  readonly lines: number;
  /** The most tokens on a side. */
  readonly longest: number;
}

export interface Corpus {
  readonly source: Vocabulary;
  readonly target: Vocabulary;
  readonly partitions: readonly Partition[];
  readonly lines: number;
  /** The lines that can be used. */
  readonly pairs: number;
}
