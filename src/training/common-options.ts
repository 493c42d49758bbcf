import { MAX_TOKENS } from '../text/corpus/corpus.js';
import { SYMMETRIZE } from '../text/links/symmetrize.js';
import type { OptionValue, ValuesOf } from '../runtime/options/option.js';
import {
  between,
  choiceOption,
  NOT_NEGATIVE,
  numberOption,
  switchOption,
  wholeNumbers,
} from '../runtime/options/option.js';

const ITERATION_COUNTS = wholeNumbers(0, 1_000_000);

/** The options that every model has. */
export const COMMON_OPTIONS = {
  iterations: numberOption('updates of the table before decoding', ITERATION_COUNTS, 5),
  tolerance: numberOption('stop once no probability moves by more', NOT_NEGATIVE, undefined),
  prune: numberOption(
    'drop word pairs whose probability falls under this; 0 keeps all',
    between(0, 1),
    undefined,
  ),
  direction: choiceOption(
    'forward lets each target word pick a source word',
    ['forward', 'reverse', 'both'],
    'both',
  ),
  symmetrize: SYMMETRIZE,
  null: switchOption('do not let words link to NULL', true),
  maxLength: numberOption(
    'longer pairs are aligned, but not trained on',
    wholeNumbers(1, MAX_TOKENS),
    1024,
  ),
  init: choiceOption('the initial table', ['uniform', 'random'], 'uniform'),
  seed: numberOption('the seed of --init random', wholeNumbers(0, 2 ** 32 - 1), 1),
};

/** A model may know more ways to start, and to merge. */
export type CommonOptions = Omit<ValuesOf<typeof COMMON_OPTIONS>, 'init' | 'symmetrize'> & {
  readonly init: string;
  readonly symmetrize: string;
};

/** A model's name and a checked value for each of its options. It is plain JSON. */
export type ModelOptions = CommonOptions & { readonly model: string } & Readonly<
    Record<string, OptionValue>
  >;

export const LAMBDA = numberOption('λ: how strongly links keep to the diagonal', NOT_NEGATIVE, 16);

export const WARMUP = numberOption('iterations of the first stage', ITERATION_COUNTS, 5);

export const P0 = numberOption('p0: the probability of a link to NULL', between(0, 0.999), 0.08);

export const NULL_WEIGHT = numberOption("a factor on NULL's probabilities", between(0, 1e6), 1);

/** The common options that cannot change the result under these settings. */
export function idleCommonOptions({ direction, init }: CommonOptions): string[] {
  return [...(direction === 'both' ? [] : ['symmetrize']), ...(init === 'random' ? [] : ['seed'])];
}
