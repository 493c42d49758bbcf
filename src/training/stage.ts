import type { Arrays } from '../runtime/arrays/arrays.js';
import type { SumPass, Totals } from './engine/engine.js';
import type { Direction } from '../table/index-partition.js';
import type { Table } from './table.js';

/** Everything that a model learns: each table's arrays under its name, and any other groups of arrays. */
export type Parameters = Record<string, Arrays>;

/** One direction's links, or `both`: what the model makes of the two together. */
export type Decoding = Direction | 'both';

/** The options that change only how `both` is decoded. */
export type Merging = { readonly symmetrize: string; readonly threshold?: number };

export type Objectives = Partial<Record<Direction, number>>;

/** What a schedule may depend on, beside the options. */
export interface RunFacts {
  /** The sentence pairs that are short enough to train on. */
  readonly pairs: number;
  /** Whether those are a covering sample of the corpus. */
  readonly isSample?: boolean;
  /** Whether the run goes on from a saved model, which needs no warm-up. */
  readonly hasBase?: boolean;
  /** Whether it has gold links to learn from. */
  readonly hasGold?: boolean;
}

/**
 * One stage of a schedule. It is plain JSON, to which a model may add fields. Checkpoints store it, so
 * a field must keep its meaning in later releases.
 */
export interface StagePlan {
  readonly name: string;
  readonly iterations: number;
  /** The size of the sample that its E-step sees, if not the whole corpus. */
  readonly sample?: number;
  /** Whether it begins by learning from the gold links. */
  readonly usesGold?: boolean;
  /**
   * For a sparse table that meets more text than before: the size of the sample that it has learned
   * from so far, or 0. A first stage without this starts from every pair that meets.
   */
  readonly learnedFrom?: number;
}

/** Some EM iterations under one set of equations. All their state is in the parameters. */
export interface Stage {
  /** Makes this stage's starting point from the previous stage's result, or from nothing. */
  begin(previous: Parameters): Promise<Parameters>;
  /** One iteration of each part of the model that learns by itself, such as a direction. */
  parts(parameters: Parameters): Part[];
}

export interface Part {
  /** The tables that the pass counts for, in its order. */
  readonly tables: readonly Table[];
  readonly eStep: SumPass;
  logLikelihoods(sums: Totals['sums']): Objectives;
  /** Updates the parameters in place. Returns the largest change of a probability. */
  mStep(counts: readonly Float64Array[], sums: Totals['sums']): Promise<number>;
}

/** What a model made of gold links. The error rates are on those pairs, by cross-validation. */
export interface Learned {
  pairs: number;
  aerWithout: number;
  aerWith: number;
  /** Whether the gain is clear enough for the link classifier to be used. */
  isUsed: boolean;
}

/** A stage that uses gold leaves a `classifier`, which has `weights` only if they bring a gain. */
export function learnedIn({ classifier }: Partial<Parameters>): Learned | undefined {
  if (!classifier) return undefined;
  const [pairs, aerWithout, aerWith] = classifier.validation;
  return { pairs, aerWithout, aerWith, isUsed: 'weights' in classifier };
}
