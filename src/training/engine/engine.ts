// What the EM loop asks of the place where the partitions are. Everything here is plain data.
import type { Arrays } from '../../runtime/arrays/arrays.js';
import type { Partition } from '../../text/corpus/corpus.js';
import type { Kernel } from '../../runtime/kernels/kernel.js';
import { covers, linksIn, type KnownLinks } from '../../text/links/gold-lines.js';
import type { EntryArray, TableKind } from '../../table/format.js';
import type { PartitionIndex } from '../../table/index-partition.js';
import type { Inventory, Numbering } from '../../table/layout.js';
import type { TableShape } from '../../table/shape.js';
import type { CountedShape, PairCounts } from '../../table/word-pairs.js';
import type { Threads } from '../../runtime/threads/threads.js';

/** A table as a pass reads it. */
export interface PassTable extends Omit<Inventory, 'lengths'> {
  /**
   * A pass's tables are all of one kind. With sparse ones the kernel gets a partition in several
   * spans of lines, so the kernel of a `map` must return `Decoded`.
   */
  readonly kind: TableKind;
  readonly numbering: Numbering;
  /** The kernel gets its partition's slice of each of these, and may overwrite it. */
  readonly byEntry: Readonly<Record<string, EntryArray>>;
  /** It gets these whole. */
  readonly whole: Arrays;
}

/**
 * A kernel to call on each partition. For each table it gets an index, with the table's arrays. With
 * no table, it gets the `Sentences`.
 */
export interface Pass {
  readonly kernel: string;
  readonly settings: unknown;
  readonly tables: readonly PassTable[];
  /** With the first table or the sentences, the kernel gets those of its own lines, as `GivenLinks`. */
  readonly links?: readonly KnownLinks[];
  /**
   * For a `map` with no table, whose kernel runs an encoder. That has threads of its own, so the kernel
   * is called on the main one, a partition at a time, and gets `hooks` beside the sentences.
   */
  readonly encodes?: boolean;
}

export type GivenLinks = Partial<Record<'knownStarts' | 'knownLinks', Uint32Array>> & {
  /** The corpus's number for the first line. */
  firstLine?: number;
};

/** Those of `links` that are for the lines of one call of a kernel. */
export function givenLinks(
  links: readonly KnownLinks[] = [],
  firstLine: number,
  lines: number,
): GivenLinks {
  const own = links.filter((known) => covers(known, { firstLine, lines }));
  if (own.length === 0) return {};
  const found = linksIn(own, { firstLine, lines });
  return { knownStarts: found.starts, knownLinks: found.links, firstLine };
}

/** Whether the counts of a pass bring their own word pairs. */
export function isSparse({ tables }: { tables: readonly Pick<PassTable, 'kind'>[] }): boolean {
  return tables.at(0)?.kind === 'sparse';
}

/** A pass whose kernel returns `Terms`, which are added up over the partitions. */
export interface SumPass extends Pass {
  /** Whether it has `counts` by entry for each table. A sparse table gets `pairs` instead. */
  readonly counts: boolean;
  /** The length of each other sum. */
  readonly sums: Readonly<Record<string, number>>;
}

/** Values to add at these places of a sum, or else from its start. */
export interface Addends {
  readonly values: Float32Array | Float64Array;
  readonly places?: Uint32Array;
}

/** One partition's part. The counts are in the order of its slices. */
export interface Terms {
  readonly counts: readonly Float32Array[];
  readonly pairs?: readonly PairCounts[];
  readonly sums: Readonly<Record<string, Addends>>;
}

export interface Totals<Sum = Float64Array> {
  readonly counts: readonly Sum[];
  readonly pairs: readonly CountedShape[];
  readonly sums: Readonly<Record<string, Sum>>;
}

export type PartitionKernel<Settings, Tables, Out> = Kernel<
  Settings,
  (PartitionIndex & Tables)[],
  Out
>;

/** Checks that the settings are those of the kernel. */
export function passOf<Settings, Tables>(
  { name }: PartitionKernel<Settings, Tables, unknown>,
  settings: Settings,
  tables: readonly PassTable[],
): Pass {
  return { kernel: name, settings, tables };
}

export interface PassHooks {
  readonly signal?: AbortSignal;
  /** Hears of each partition that is done. */
  readonly onProgress?: () => void;
  /** On one machine, a pass that encodes also tells how many more lines are done. */
  readonly onLines?: (lines: number) => void;
}

/** Runs passes over partitions: on this machine's threads, or on the workers of a cluster. */
export interface Engine {
  /** For work on whole tables, which are in this process's memory. */
  readonly threads: Threads;
  /** Indexes the partitions. The shape also has all the pairs of `known`. */
  index(
    partitions: readonly Partition[],
    numbering: Numbering,
    known?: TableShape,
  ): Promise<Inventory>;
  /** No order of the partitions, and no way of sharing them out, changes a bit of the totals. */
  sum(partitions: readonly Partition[], pass: SumPass, hooks?: PassHooks): Promise<Totals>;
  /** Yields the kernel's result for each partition, in order. */
  map(partitions: readonly Partition[], pass: Pass, hooks?: PassHooks): AsyncIterable<Arrays>;
  /** The engine for another corpus, which has these partitions. A cluster shares each corpus out by itself. */
  over?(partitions: readonly Partition[]): Engine;
  /** Hears that later passes will read `pruned`, which is the `kept` entries of `shape`. */
  onPruned?(shape: TableShape, pruned: TableShape, kept: Uint32Array): void;
}
