import type { Arrays } from '../arrays/arrays.js';
import type { Pass, SumPass, Totals } from '../engine/engine.js';
import type { Direction } from '../table/index-partition.js';
import type { IndexedCorpus } from './indexed-corpus.js';

/** Everything that a model learns, by part (such as `forward`) and then by name. */
export type Parameters = Record<string, Arrays>;

/** One direction's links, or `both`: what the model makes of the two together. */
export type Decoding = Direction | 'both';

/** The options that change only how `both` is decoded. */
export type Merging = { readonly symmetrize: string; readonly threshold?: number };

export type Objectives = Partial<Record<Direction, number>>;

/** What a model made of gold links. The error rates are on those pairs, by cross-validation. */
export interface Learned {
  pairs: number;
  aerWithout: number;
  aerWith: number;
  /** Whether the gain is clear enough for the link classifier to be used. */
  isUsed: boolean;
}

/**
 * Some EM iterations under one set of equations. It says what to compute, and schedules nothing. All
 * its state is in the parameters.
 */
export interface Stage {
  readonly name: string;
  readonly iterations: number;
  /** What its E-step sees, if not the whole corpus. */
  readonly sample?: IndexedCorpus;
  /** Makes this stage's starting point from the previous stage's result, or from nothing. */
  begin(previous: Parameters): Promise<Parameters>;
  /** One pass for each part of the model that learns by itself, such as a direction. */
  eStep(parameters: Parameters): SumPass[];
  /** Of the whole corpus, from the totals of one such part. */
  logLikelihoods(totals: Totals, part: number): Objectives;
  /** Updates that part in place. Returns the largest change of a probability. */
  mStep(parameters: Parameters, totals: Totals, part: number): Promise<number>;
  /** A pass whose kernel returns `Decoded`. `merging` stands in for the run's own options. */
  decoder(parameters: Parameters, decoding: Decoding, withScores: boolean, merging?: Merging): Pass;
  /** For a stage that begins by learning from gold. */
  learned?(parameters: Parameters): Learned | undefined;
  /** Improves on the fixed values that a trained model has for words it never saw. */
  guessUnseen?(parameters: Parameters): Promise<void>;
}
