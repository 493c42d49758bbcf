// Which text each of the joint model's updates sees. docs/joint.md has the figures behind the sizes.
import type { Corpus } from '../../corpus/corpus.js';
import type { Context } from '../../em/context.js';
import type { IndexedCorpus } from '../../em/indexed-corpus.js';
import type { JointOptions } from './options.js';

const LEAST_SAMPLED_PAIRS = 200_000;
/** The sample's table has every pair that meets, so its size sets a run's memory. */
const SAMPLE = { least: 30_000, share: 1 / 32, most: 100_000 };
/** The HMMs' second update sees so many pairs, or this share of a corpus if that is more. */
const SECOND_SAMPLE = { least: 400_000, share: 1 / 8 };
/** A pair gets into a growing table once a few thousand lines give it so much of a count. */
const LEAST_COUNT = 3e-4;

export interface StagePlan {
  name: 'joint-ibm1' | 'joint-hmm' | 'joint-gold';
  iterations: number;
  sample?: IndexedCorpus;
  /** Where a growing table meets more text than before: what it has learned from so far. */
  learnedFrom?: IndexedCorpus | 'priors';
  /** Only for tables that grow. */
  leastCount?: number;
}

export function sampleSize(options: JointOptions, { pairs }: Corpus): number | undefined {
  const usual = Math.min(SAMPLE.most, Math.max(SAMPLE.least, Math.round(SAMPLE.share * pairs)));
  const { sample = pairs < LEAST_SAMPLED_PAIRS ? 'all' : usual, warmup = 0 } = options;
  return sample === 'all' || sample >= pairs || warmup + options.iterations === 0
    ? undefined
    : sample;
}

/** Gold gets one more update of everything, in which its links hold. */
export async function planStages(options: JointOptions, context: Context): Promise<StagePlan[]> {
  const plans = await planWithoutGold(options, context);
  const leastCount = context.sampleSize === undefined ? undefined : LEAST_COUNT;
  return context.learnFrom ? [...plans, { name: 'joint-gold', iterations: 1, leastCount }] : plans;
}

async function planWithoutGold(options: JointOptions, context: Context): Promise<StagePlan[]> {
  const [{ warmup = 0, iterations }, { sampleSize: size, indexed, base }] = [options, context];
  const [ibm1, hmm] = [
    { name: 'joint-ibm1', iterations: warmup },
    { name: 'joint-hmm', iterations },
  ] as const;
  if (size === undefined) return [ibm1, hmm];
  // A saved model has had its start.
  if (base) return [{ ...hmm, learnedFrom: 'priors', leastCount: LEAST_COUNT }];

  const plans: StagePlan[] = [];
  let learnedFrom: StagePlan['learnedFrom'] = 'priors';
  for (const [k, { pairs, ...run }] of runsOf(
    warmup,
    iterations,
    size,
    indexed.corpus.pairs,
  ).entries()) {
    const text = pairs < indexed.corpus.pairs ? await indexed.sample(pairs) : indexed;
    plans.push({
      ...run,
      sample: text === indexed ? undefined : text,
      learnedFrom: text === learnedFrom ? undefined : learnedFrom,
      // The first update's counts are all small, and say only which words meet.
      leastCount: k === 0 ? 0 : LEAST_COUNT,
    });
    learnedFrom = text;
  }
  return plans;
}

type Run = Pick<StagePlan, 'name' | 'iterations'> & { pairs: number };

/** Model 1 and the HMMs' first update see the sample. Whatever the options, the last update sees all. */
function runsOf(warmup: number, iterations: number, size: number, all: number): Run[] {
  const second = Math.max(size, SECOND_SAMPLE.least, Math.round(SECOND_SAMPLE.share * all));
  const early = warmup - Number(iterations === 0);
  const runs: Run[] = [
    { name: 'joint-ibm1', iterations: Math.min(1, early), pairs: size },
    { name: 'joint-ibm1', iterations: early - 1, pairs: size },
    { name: 'joint-ibm1', iterations: warmup - early, pairs: all },
    { name: 'joint-hmm', iterations: Number(iterations > 1), pairs: size },
    { name: 'joint-hmm', iterations: Number(iterations > 2), pairs: second },
  ];
  // The last stage decodes, so it is there even with no update of its own.
  const last: Run = {
    name: 'joint-hmm',
    iterations: Math.min(iterations, Math.max(1, iterations - 2)),
    pairs: all,
  };
  return [...runs.filter((run) => run.iterations > 0), last];
}
