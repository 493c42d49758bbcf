// The records of a task: what the coordinator asks of one share, and what the worker answers.
import type { Format } from '../src/aligner/alignments.js';
import type { ShardNews } from '../src/aligner/whole-shards.js';
import type { Arrays } from '../src/runtime/arrays/arrays.js';
import type { Phase } from '../src/runtime/files/progress.js';
import type { Inventory, Numbering } from '../src/table/layout.js';
import type { TableShape } from '../src/table/shape.js';
import type { Selection } from '../src/text/corpus/corpus.js';
import type { Reading } from '../src/text/corpus/layout/reading.js';
import type { NumberedLines } from '../src/text/corpus/parse-batch.js';
import type { Shard, ShardFiles } from '../src/text/corpus/shards.js';
import type { VocabularyArrays } from '../src/text/corpus/vocabulary.js';
import type { Links } from '../src/text/links/links.js';
import type { BestScore } from '../src/tools/studies/trainings.js';
import type { Pass, PassTable, SumPass, Totals } from '../src/training/engine/engine.js';
import type { PartialSum } from '../src/training/engine/exact-sum.js';
import type { Grids } from '../src/training/engine/totals.js';
import type { TrainedModel } from '../src/training/trained-model.js';
import type { Measurement, TrainingSpec, TrainingState } from '../src/training/run.js';
import type { ShardReading } from './jobs.js';

/** A block travels as its id, and the worker fetches it if it must. */
export type SentNumbering = Omit<Numbering, 'forms'> & { forms: string };

/** The part of a table that a share needs. It has a shape only if that is not all the share's pairs. */
export type SentTable = Pick<PassTable, 'kind' | 'byEntry' | 'whole'> & {
  numbering: SentNumbering;
  shape?: TableShape;
};

export type Sent<P extends Pass> = Omit<P, 'tables'> & { tables: SentTable[] };

/** What a worker must know of a partition, beside the id of its block. */
export interface SentLines {
  firstLine: number;
  ids?: string;
  only?: Selection;
  /** In place of a block to fetch: which partition it is, of which of the inputs' `shards`. */
  origin?: { shard: number; partition: number };
}

/** Once it has been read, a shard must keep its `digest`: the SHA-256 of each of its files. */
export type SentShard = Shard<ShardFiles> & { digest?: string };

/** One shard's part in a task that reads or writes. */
export interface ShardItem {
  shard: SentShard;
  /** Where its links go. A reading checks the place, so that a fault there shows early. */
  path?: string;
  /** The lines before it, by which the model's known links are placed. */
  firstLine?: number;
}

/** A task takes one shard, or several small ones, and may keep `threads` busy. */
export interface ShardGroup {
  reading: ShardReading;
  group: ShardItem[];
  threads: number;
}

/** Asks for links by the model in the task's record `model`. Its record `permit` can be fetched only while the attempt counts. */
export interface Writing {
  scores: boolean;
  lines: Format;
}

/** What is known of the shards before they are read. */
export interface Survey {
  bytes: number[];
  /** By the first shard that has text. */
  settled?: Reading;
}

export interface WrittenShard extends ShardNews {
  lines: number;
}

/** All that the coordinator learns of a shard. Its sentences stay with the worker. */
export interface ShardSummary extends ShardNews {
  words: NumberedLines['words'];
  pairs: number;
  partitions: { lines: number; longest: number; bytes: number }[];
}

/** The folder of a run's links. The workers keep its lock alive, since only they need see it. */
export interface OutDir {
  run: string;
  path: string;
}

/** Takes or frees the lock. `folders` are those that get a file of links. */
export type Locking = { kind: 'lock' | 'unlock'; folder: OutDir; folders: string[] };

/** What a worker needs of a corpus to train on all of it, beside the partitions' blocks. */
export interface SentCorpus {
  source: VocabularyArrays;
  target: VocabularyArrays;
  lines: number;
  pairs: number;
  partitions: { firstLine: number; lines: number; longest: number; id: string; bytes: number }[];
}

/** What a whole training is to do next. */
export type Order =
  | { kind: 'start'; spec: TrainingSpec; state?: Partial<TrainingState> }
  | { kind: 'step'; bestScore?: BestScore }
  | { kind: 'rewind'; spec: TrainingSpec; updates: number }
  | { kind: 'state' | 'links' };

/** Each order gets one. Before that, `links` gets one for each partition. */
export interface Report {
  step?: { rows: Measurement[]; done: boolean; updates: number; planned: number };
  hasRewound?: boolean;
  state?: TrainingState;
  links?: Links;
  model?: TrainedModel;
}

export type Question =
  | Locking
  /** A whole training, by the task's records `corpus` and `orders`. It has reports, and no answer. */
  | { kind: 'train' }
  | { kind: 'index'; numbering: SentNumbering }
  | { kind: 'sum'; pass: Sent<SumPass>; grids: Grids }
  | { kind: 'map'; pass: Sent<Pass> }
  | ({ kind: 'survey' | 'read' } & ShardGroup)
  | ({ kind: 'write' } & ShardGroup & Writing);

/** What `FetchInputs` sends. Each pass has a `version` of its own, which names the tables as they are. */
export type Inputs = Question & {
  version: number;
  /** Whether its run is a short one, which is not to wait for others. */
  isShort: boolean;
  /** Whether to take one partition at a time, and name each. */
  isLastTry: boolean;
  outDir?: OutDir;
  partitions: SentLines[];
  shards: { shard: SentShard; reading: ShardReading }[];
};

/** Comes now and then while the worker computes. A `map` sends one for each partition, with its result. */
export interface Progress {
  /** How many partitions are done. */
  done: number;
  result?: Arrays;
  /** The answer will have at least so many word pairs. The coordinator makes room before they come. */
  pairs?: number;
  /** In a last try: the partition that it takes now, or −1 for work on them all. */
  at?: number;
  report?: Report;
  /** How far a task on shards is. */
  phase?: Omit<Phase, 'name'>;
}

/** The last record. It names what it is the answer to, and nothing counts without it. */
export interface Answer {
  version: number;
  partitions: string[];
  busySeconds: number;
  inventory?: Inventory;
  totals?: Totals<PartialSum>;
  survey?: Survey;
  summaries?: ShardSummary[];
  written?: WrittenShard[];
}
