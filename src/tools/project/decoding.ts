import type { TrainedModel } from '../../training/trained-model.js';

/** The least that `--threshold` can be. */
const LEAST_POSTERIOR = 0.01;

/**
 * How to decode for projection. `joint` lists every cell that has some posterior. The other models,
 * and a classifier that was learned from gold, give only their links, which then count as certain.
 */
export function decodingOf<T>(
  { options, parameters }: Pick<TrainedModel, 'options' | 'parameters'>,
  threshold?: T,
): { scores: boolean; symmetrize?: 'posterior'; threshold?: T | number } {
  if (options.model !== 'joint' || options.direction !== 'both' || 'classifier' in parameters)
    return { scores: false, threshold };
  return { scores: true, symmetrize: 'posterior', threshold: threshold ?? LEAST_POSTERIOR };
}
