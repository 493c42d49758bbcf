// What the optima study of Toutanova and Galley (2011) is asked, and what it finds.
import type { Side } from '../../corpus/corpus.js';
import { UsageError } from '../../errors.js';
import type { Gold } from '../../links/place-gold.js';
import type { ModelOptions } from '../../models/model.js';
import { flagOf } from '../../models/option.js';
import { resolveOptions } from '../../models/registry.js';
import type { Direction } from '../../table/index-partition.js';
import type { Settings } from '../settings.js';
import type { HeldOut } from './held-out.js';

export const METHODS = ['random', 'lp'] as const;
export const MAX_TRIALS = 1000;
export const OPTIMA_MODELS = ['ibm1', 'convex'];

/** They differ from those of `align`, because the study needs one table, at convergence. */
export const OPTIMA_DEFAULTS = {
  model: 'ibm1',
  direction: 'forward',
  iterations: 1000,
  tolerance: 1e-6,
};

/** A word is non-unique if two optimal tables give it rows with a cosine under this (§5). */
export const UNIQUE_COSINE = 0.95;

export interface OptimaPlan {
  readonly method: (typeof METHODS)[number];
  /** Trial k starts from `seed` + k. */
  readonly options: ModelOptions;
  readonly trials: number;
  readonly heldOut?: HeldOut;
  readonly gold?: Gold;
  /** With gold, how long the HMM trains after each trial. */
  readonly hmmIterations: number;
}

export interface Spread {
  min: number;
  mean: number;
  max: number;
  /** Of the sample. */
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

export function optimaOptions(given: Readonly<Record<string, unknown>>): ModelOptions {
  const options = resolveOptions({ ...OPTIMA_DEFAULTS, ...given });
  if (!OPTIMA_MODELS.includes(options.model)) {
    throw new UsageError(`optima studies ${OPTIMA_MODELS.join(' and ')}, not ${options.model}`);
  }
  if (options.direction === 'both') {
    throw new UsageError('optima studies one table: give --direction forward or reverse');
  }
  if (options.init !== 'uniform') {
    throw new UsageError('optima chooses its own starts: leave out --init');
  }
  return options;
}

/** Equations 3–5 describe the optima of Model 1's own likelihood, and of no other objective. */
export function refuseOtherObjective(options: ModelOptions): void {
  const plain = { alpha: '1', beta: 1, prior: 0, smoothing: 0, nullWeight: 1 };
  const changed = Object.entries(plain).find(([name, value]) => (options[name] ?? value) !== value);
  if (!changed) return;
  throw new UsageError(
    `--method lp describes the optima of plain Model 1, so it needs ${flagOf(changed[0])} ` +
      `${changed[1]}; use --method random`,
  );
}

export function directionOf({ direction }: ModelOptions): Direction {
  return direction === 'reverse' ? 'reverse' : 'forward';
}

export function sidesOf(options: ModelOptions): { given: Side; generated: Side } {
  return directionOf(options) === 'forward'
    ? { given: 'source', generated: 'target' }
    : { given: 'target', generated: 'source' };
}
