// Decodes by a logistic regression over candidate links. models/joint/fit-classifier.ts makes its weights.
import { logistic } from '../kernels/math.js';
import { LinksBuilder, type Links } from '../links/links.js';
import type { Evidence } from './evidence.js';
import { Features, pairsOf } from './link-features.js';

/** The candidates whose probability is above `threshold`. */
export function classifyLinks(
  evidence: Evidence,
  weights: Float32Array,
  threshold: number,
): Links & { posteriors: Float32Array } {
  const [builder, features, posteriors] = [new LinksBuilder(), new Features(), [] as number[]];
  for (const makePair of pairsOf(evidence)) {
    const pair = makePair();
    for (const candidate of pair.candidates) {
      pair.describe(candidate, features);
      const probability = logistic(features.score(weights));
      if (probability <= threshold) continue;
      builder.add(candidate);
      posteriors.push(probability);
    }
    builder.endLine();
  }
  return { ...builder.take(), posteriors: Float32Array.from(posteriors) };
}
