// Which text each of the joint model's updates sees. docs/joint.md has the figures behind the sizes.
import type { RunFacts, StagePlan } from '../../em/stage.js';
import type { JointOptions } from './options.js';

const LEAST_SAMPLED_PAIRS = 200_000;

/** The first update's table has every pair that meets in the sample, so its size sets a run's memory. */
const SAMPLE = { least: 30_000, fraction: 1 / 32, most: 100_000 };

/** The sample that the HMMs' second update sees. */
const SECOND_SAMPLE = { least: 400_000, fraction: 1 / 8 };

const LEAST_COUNT = 3e-4;

/** In a corpus of fewer pairs, dropping the smallest counts costs accuracy and saves little time. */
const LEAST_THINNED_PAIRS = 4000;

export interface JointPlan extends StagePlan {
  readonly name: 'joint-ibm1' | 'joint-hmm' | 'joint-gold';
  /** A pair gets into the table only if one span of lines, a few thousand of them, gives it this count. */
  readonly leastCount: number;
}

export function scheduleOf(options: JointOptions, facts: RunFacts): JointPlan[] {
  const { pairs, hasBase } = facts;
  const { iterations, warmup = 0, sample = usualSample(pairs) } = options;
  const updates = iterations + (hasBase ? 0 : warmup);
  const size = sample === 'all' || updates === 0 ? pairs : Math.min(sample, pairs);
  const leastCount = size < pairs || pairs >= LEAST_THINNED_PAIRS ? LEAST_COUNT : 0;
  // Gold gets one more update of everything, in which its links hold.
  const gold: JointPlan[] = facts.hasGold
    ? [{ name: 'joint-gold', iterations: 1, leastCount, usesGold: true }]
    : [];
  if (hasBase) {
    return [
      { name: 'joint-hmm', iterations, leastCount, ...(size < pairs && { learnedFrom: 0 }) },
      ...gold,
    ];
  }

  const stages = stagesOf(warmup, iterations, size, pairs);
  const plans = stages.map(([name, count, seen], k): JointPlan => {
    const before = k === 0 ? 0 : stages[k - 1][2];
    return {
      name,
      iterations: count,
      ...(seen < pairs && { sample: seen }),
      ...(seen > before && updates > 0 && { learnedFrom: before }),
      // The first update's counts are all small, and say only which words meet.
      leastCount: k === 0 ? 0 : leastCount,
    };
  });
  return [...plans, ...gold];
}

function usualSample(pairs: number): number | 'all' {
  if (pairs < LEAST_SAMPLED_PAIRS) return 'all';
  return Math.min(SAMPLE.most, Math.max(SAMPLE.least, Math.round(SAMPLE.fraction * pairs)));
}

type Outline = [name: JointPlan['name'], iterations: number, pairs: number];

/** Model 1 and the HMMs' first update see `size` pairs. Whatever the options, the last update sees all. */
function stagesOf(warmup: number, iterations: number, size: number, all: number): Outline[] {
  const second = Math.max(size, SECOND_SAMPLE.least, Math.round(SECOND_SAMPLE.fraction * all));
  // Without a sample, the HMMs' updates are one stage, so that --tolerance can end them.
  const isSampled = size < all;
  const early = warmup - Number(isSampled && iterations === 0);
  const onSamples = isSampled ? Math.max(0, Math.min(2, iterations - 1)) : 0;
  const before: Outline[] = [
    ['joint-ibm1', Math.min(1, early), size],
    ['joint-ibm1', early - 1, size],
    ['joint-ibm1', warmup - early, all],
    ['joint-hmm', Number(onSamples > 0), size],
    ['joint-hmm', Number(onSamples > 1), Math.min(second, all)],
  ];
  return [...before.filter(([, count]) => count > 0), ['joint-hmm', iterations - onSamples, all]];
}
