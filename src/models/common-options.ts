import { HEURISTICS } from '../links/symmetrize.js';
import { choiceOption, NOT_NEGATIVE, numberOption, switchOption, wholeNumbers } from './option.js';
import type { ValuesOf } from './option.js';

export const ITERATION_COUNTS = wholeNumbers(0, 1_000_000);

/** The options that every model has. */
export const COMMON_OPTIONS = {
  iterations: numberOption('updates of the table before decoding', ITERATION_COUNTS, 5),
  tolerance: numberOption('stop once no probability moves by more', NOT_NEGATIVE, undefined),
  direction: choiceOption(
    'forward lets each target word pick a source word',
    ['forward', 'reverse', 'both'],
    'both',
  ),
  symmetrize: choiceOption('how both directions are merged', HEURISTICS, 'grow-diag'),
  null: switchOption('do not let words link to NULL', true),
  init: choiceOption('the initial table', ['uniform', 'random'], 'uniform'),
  seed: numberOption('the seed of --init random', wholeNumbers(0, 2 ** 32 - 1), 1),
};

export type CommonOptions = ValuesOf<typeof COMMON_OPTIONS>;

export const LAMBDA = numberOption('λ: how strongly links keep to the diagonal', NOT_NEGATIVE, 16);

/** The common options that cannot change the result under these settings. */
export function idleCommonOptions({ direction, init }: CommonOptions): string[] {
  return [...(direction === 'both' ? [] : ['symmetrize']), ...(init === 'random' ? [] : ['seed'])];
}
