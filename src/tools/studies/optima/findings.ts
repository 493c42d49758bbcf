// What the optima study finds. `--json` prints it, so its names are permanent.
import type { Settings } from '../settings.js';
import type { OptimaPlan } from './plan.js';

/** A word is non-unique if two optimal tables give it rows with a cosine under this (§5). */
export const UNIQUE_COSINE = 0.95;

export interface Spread {
  min: number;
  mean: number;
  max: number;
  /** The sample standard deviation. */
  stdev: number;
  /** From the uniform start, which is not part of the sample. */
  uniform: number;
}

export interface AmbiguousWord {
  word: string;
  count: number;
  coupled: boolean;
  cosine: number;
  /** Its likeliest translations in the two tables that disagree most about it. */
  translations: { word: string; probability: number }[][];
}

/** Shares are in percent of the given side's word types, and null where there are none to count. */
export interface Findings {
  method: OptimaPlan['method'];
  options: Settings;
  pairs: number;
  words: number;
  /** How many tables were compared, how many runs of EM there were, and how many hit the cap. */
  tables: number;
  runs: number;
  unconverged: number;
  /** The most that any run took. */
  iterations: number;
  /** Whether `--method lp` takes these options and this much text. Earlier releases did not say. */
  allowsLp?: boolean;
  coupled: number;
  nonUnique: number;
  nonUniqueCoupled: number | null;
  nonUniqueOthers: number | null;
  leastCosine: number;
  /** Figure 1: the share of words whose least cosine is at most each threshold. */
  cumulative: { cosine: number; all: number; coupled: number | null; others: number | null }[];
  ambiguous: AmbiguousWord[];
  objective?: Spread;
  /** `uniformLead` is the uniform start's log-likelihood less the best trial's. */
  heldOut?: Spread & { floor: number; uniformLead: number };
  aer?: Spread;
  hmmAer?: Spread;
}
