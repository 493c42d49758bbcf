// What the optima study of Toutanova and Galley (2011) is asked.
import type { Side } from '../../../text/corpus/corpus.js';
import type { ModelOptions } from '../../../training/model.js';
import { flagOf, UsageError } from '../../../errors.js';
import type { Gold } from '../../../text/links/gold-lines.js';
import { resolveOptions } from '../../../models/registry.js';
import { choiceOption, numberOption, wholeNumbers } from '../../../runtime/options/option.js';
import type { Direction } from '../../../table/index-partition.js';
import type { Settings } from '../settings.js';

/** Pairs in the training corpus's word ids. An id past its vocabulary is an unseen word. */
export interface HeldOut {
  readonly pairs: readonly Record<Side, readonly number[]>[];
  /** No word pair counts as less likely than this, whether it was seen or not. */
  readonly floor: number;
}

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

const PROBABILITY = { expected: 'a number in (0, 1)', holds: (x: number) => x > 0 && x < 1 };

export const STUDY_OPTIONS = {
  method: choiceOption('random starts, or a linear program', METHODS, 'random'),
  trials: numberOption('random starts, from --seed upwards', wholeNumbers(2, MAX_TRIALS), 20),
  floor: numberOption('the least probability of a held-out word pair', PROBABILITY, 1e-7),
  hmmIterations: numberOption(
    'with gold, also score after this much of an HMM; 0 skips it',
    wholeNumbers(0, 1000),
    5,
  ),
};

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

/** The first option that changes the objective of plain Model 1, with the value that would not. */
export function departureFromModel1(options: Settings): [string, string | number] | undefined {
  const plain = { alpha: '1', beta: 1, prior: 0, smoothing: 0, nullWeight: 1, prune: 0 };
  return Object.entries(plain).find(([name, value]) => (options[name] ?? value) !== value);
}

/** Equations 3–5 describe the optima of Model 1's own likelihood, and of no other objective. */
export function refuseOtherObjective(options: ModelOptions): void {
  const changed = departureFromModel1(options);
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
