// What a client submits, beside a training and a study.
import type { Format } from '../src/aligner/alignments.js';
import type { EncoderChoice } from '../src/encoder/choice.js';
import type { LayoutOptions } from '../src/text/corpus/layout/layout.js';
import type { ReadOptions } from '../src/text/corpus/read-corpus.js';
import type { ShardFiles } from '../src/text/corpus/shards.js';
import type { Tokenizing } from '../src/text/corpus/tokenize.js';
import type { GoldFile } from '../src/text/links/gold.js';
import type { TrainedModel } from '../src/training/trained-model.js';
import type { TrainingSpec } from '../src/training/run.js';

/** Of the jobs in this file. The coordinator stores them. */
export const JOB_FORMAT = 1;

/** A run's priority is from minus this to this. */
export const MOST_PRIORITY = 100;

/** It goes to terminals, so it has nothing that could steer one. */
export function isRunName(name: string, most = 100): boolean {
  return name.trim() !== '' && name.length <= most && !/[\p{Cc}\p{Bidi_Control}]/u.test(name);
}

export type ShardReading = Pick<
  ReadOptions,
  'strict' | 'encoding' | 'partitionCells' | 'limitsWords' | 'settled'
> &
  LayoutOptions &
  Tokenizing & {
    /** For raw text, the client's version of ICU. Another version may end words elsewhere. */
    icu?: string;
  };

/** A corpus that the workers read themselves. All its paths are absolute. */
export interface InPlace {
  shards: ShardFiles[];
  reading: ShardReading;
  /** Where the workers write each shard's links. Without these, the client fetches them. */
  linkPaths?: string[];
  /** The form in which they write them. */
  lines?: Format;
}

/** Its gold finds its place once the lines are counted. */
export interface InPlaceTraining extends TrainingSpec {
  format: number;
  inPlace: InPlace;
  gold?: GoldFile;
  linkFiles?: Partial<Record<'learnFrom' | 'knownLinks', GoldFile>>;
}

/** Aligns a corpus with a saved model. */
export interface Application {
  format: number;
  apply: TrainedModel & { encoder?: EncoderChoice };
  scores: boolean;
  inPlace?: Required<InPlace>;
}

export type Job = InPlaceTraining | Application;
