import { MAX_TOKENS } from '../../text/corpus/corpus.js';
import type { ModelOptions } from '../../training/model.js';
import { resolveOptions } from '../../models/registry.js';

/** The fast_align program's flags, under their long names. */
export interface FastAlignSettings {
  input: string;
  reverse?: boolean;
  iterations: number;
  favor_diagonal?: boolean;
  force_align?: string;
  mean_srclen_multiplier: number;
  beam_threshold: number;
  p0: number;
  diagonal_tension: number;
  optimize_tension?: boolean;
  variational_bayes?: boolean;
  alpha: number;
  no_null_word?: boolean;
  conditional_probabilities?: string;
  print_scores?: boolean;
  threads?: number;
}

export function directionOf({ reverse }: FastAlignSettings): 'forward' | 'reverse' {
  return reverse ? 'reverse' : 'forward';
}

/** The run that gives the program's links. Its last iteration only decodes. */
export function modelOptionsOf(settings: FastAlignSettings): ModelOptions {
  const common = {
    rules: 'fast_align',
    direction: directionOf(settings),
    iterations: settings.iterations - 1,
    null: !settings.no_null_word,
    prior: settings.variational_bayes ? settings.alpha : 0,
    maxLength: MAX_TOKENS,
  };
  if (!settings.favor_diagonal) return resolveOptions({ ...common, model: 'ibm1' });
  return resolveOptions({
    ...common,
    model: 'loglinear',
    p0: settings.p0,
    lambda: settings.diagonal_tension,
    learnLambda: settings.optimize_tension ?? false,
  });
}
