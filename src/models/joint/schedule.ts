// Which text each of the joint model's updates sees. docs/joint.md has the figures behind the sizes.
import type { Covering, Taught } from '../../training/covering-sample.js';
import type { RunFacts, StagePlan } from '../../training/stage.js';
import type { JointOptions } from './options.js';

const COVERING: Covering = {
  rareTokens: 2,
  keys: [1.5, 100],
  leastPairs: 50_000,
  mostFraction: 3 / 4,
  leastTokens: 2,
};

/** Past this many pairs, decoding costs more than learning. So lines get likelier to be drawn, up to this many times. */
const LARGE = { pairs: 250_000, mostBoost: 2 };

/** With fewer pairs than these, a draw could save next to nothing. */
const LEAST_DRAWN_PAIRS = 1000;

/** The first update's table has every pair that meets in its text, so that text's size sets a run's memory. */
const FIRST_PAIRS = 15_000;
/** A covering sample starts with its cheapest lines, so it can afford this fraction of them, up to this many. */
const FIRST_OF_SAMPLE = { fraction: 0.4, most: 80_000 };

const LEAST_COUNT = 3e-4;

/** In a corpus of fewer pairs, dropping the smallest counts costs accuracy and saves little time. */
const LEAST_THINNED_PAIRS = 4000;

export interface JointPlan extends StagePlan {
  readonly name: 'joint-ibm1' | 'joint-hmm' | 'joint-gold';
  /** A pair gets into the table only if one span of lines, a few thousand of them, gives it this count. */
  readonly leastCount: number;
}

export function coveringOf(
  { sample }: JointOptions,
  pairs: number,
  { dictionary, learnFrom, knownLinks }: Taught,
): Covering | undefined {
  if (sample === 'all' || pairs <= Math.min(sample ?? Infinity, LEAST_DRAWN_PAIRS))
    return undefined;
  const [usual, most] = COVERING.keys;
  const boost = Math.min(LARGE.mostBoost, Math.max(1, Math.sqrt(pairs / LARGE.pairs)));
  return {
    ...COVERING,
    keys: [boost * usual, most],
    // A small corpus loses only its repeats.
    ...(pairs <= (sample ?? COVERING.leastPairs) && { keys: [0, Number.MAX_SAFE_INTEGER] }),
    ...(sample && { leastPairs: sample, mostPairs: sample }),
    ...(sample && sample < pairs && { mostFraction: 1 }),
    // A word that has an entry or a link is not too rare to learn.
    ...((dictionary ?? learnFrom ?? knownLinks) !== undefined && { leastTokens: 1 }),
    ...(dictionary !== undefined && { rareTokens: 0 }),
  };
}

export function scheduleOf(options: JointOptions, facts: RunFacts): JointPlan[] {
  const { pairs, hasBase } = facts;
  const { iterations, warmup = 0, sample } = options;
  const updates = iterations + (hasBase ? 0 : warmup);
  const isLarge = sample !== 'all' && updates > 0 && pairs >= 3 * FIRST_PAIRS;
  const { fraction, most } = FIRST_OF_SAMPLE;
  const first = facts.isSample ? Math.min(most, Math.floor(fraction * pairs)) : FIRST_PAIRS;
  const size = isLarge ? first : pairs;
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

type Outline = [name: JointPlan['name'], iterations: number, pairs: number];

/** Model 1 and the HMMs' first update see `size` pairs. Whatever the options, the last update sees all. */
function stagesOf(warmup: number, iterations: number, size: number, all: number): Outline[] {
  // Without a sample, the HMMs' updates are one stage, so that --tolerance can end them.
  const isSampled = size < all;
  const early = warmup - Number(isSampled && iterations === 0);
  const onSamples = Number(isSampled && iterations > 1);
  const before: Outline[] = [
    ['joint-ibm1', Math.min(1, early), size],
    ['joint-ibm1', early - 1, size],
    ['joint-ibm1', warmup - early, all],
    ['joint-hmm', onSamples, size],
  ];
  return [...before.filter(([, count]) => count > 0), ['joint-hmm', iterations - onSamples, all]];
}
