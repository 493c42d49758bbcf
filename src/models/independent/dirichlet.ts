// The sparse Dirichlet prior on t(·|e), by mean-field inference (Dyer et al., §3.3).
import { between, choiceOption, numberOption } from '../../runtime/options/option.js';
import type { Layout } from '../../table/layout.js';
import type { Smoothing } from '../../table/normalize.js';
import type { Rules } from './learn-lambda.js';

export const PRIOR = numberOption(
  'the Dirichlet prior on each word pair; 0 for none',
  between(0, 1e6),
  0,
);

export const RULES = choiceOption(
  'whom to follow where the fast_align program departs from its paper',
  ['paper', 'fast_align'],
  'paper',
);

/** The paper's prior covers the whole vocabulary, and the program's only the words that e meets. */
export function dirichletSmoothing(
  { prior, rules }: { prior: number; rules: Rules },
  { generated }: Layout,
): Smoothing {
  if (prior === 0) return {};
  const perWord = rules === 'paper' ? prior * (generated.size - 1) : 'met';
  return { perPair: prior, perWord, meanField: true };
}
