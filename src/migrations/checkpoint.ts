// Brings a checkpoint of an earlier format up to today's. Nothing here may follow a later change to a
// model's schedule: these runs must go on as their own release would have.
import { BlockStore } from '../runtime/arrays/block-store.js';
import { recut } from '../text/corpus/corpus-builder.js';
import type { Corpus } from '../text/corpus/corpus.js';
import { allSentences } from '../text/corpus/stored-lines.js';
import type { ModelOptions } from '../training/common-options.js';
import type { IndexedCorpus } from '../training/indexed-corpus.js';
import type { StagePlan } from '../training/stage.js';
import type { TrainingSpec, TrainingState } from '../training/run.js';
import { addKeys } from './checkpoint-keys.js';
import { earlierOptions } from './options.js';

export const CHECKPOINT_FORMAT = 5;

/** `cut` is the corpus as the checkpoint's release cut it. */
export async function upgradeState(
  format: number,
  stored: TrainingState,
  { indexed, cut }: { indexed: IndexedCorpus; cut: Corpus },
  spec: TrainingSpec,
): Promise<TrainingState> {
  if (format === CHECKPOINT_FORMAT) return stored;
  const state = format === 1 ? await addKeys(stored, cut, spec) : stored;
  const { model, maxLength } = spec.options;
  const { pairs } = (await indexed.within(maxLength)).short.corpus;
  const settled = {
    ...(model === 'joint' && jointDefaults(spec.options, state, pairs)),
    ...state.settled,
    ...(format <= 3 && earlierOptions(model)),
    // Up to format 2, every iteration saw every pair.
    ...(format <= 2 && model === 'joint' && { sample: 'all' }),
  };
  const options = { ...spec.options, ...settled } as ModelOptions;
  const schedule = (model === 'joint' ? jointSchedule : oneWaySchedule)(
    { ...spec, options },
    pairs,
  );
  return { ...state, settled, schedule };
}

/** The stems show in the tables' names, such as `forward-folded-4-by-script`. */
function jointDefaults(
  options: ModelOptions,
  { shapes }: TrainingState,
  pairs: number,
): Partial<ModelOptions> {
  const lengths = Object.keys(shapes).flatMap((name) => /\d+/.exec(name) ?? []);
  const { warmup = pairs < 4000 ? 3 : 2, stems = lengths.join('+') || 'none' } = options;
  return { warmup, stems };
}

function oneWaySchedule({ options, base }: TrainingSpec): StagePlan[] {
  const { model, iterations, warmup, firstStage, hmmIterations, ibm3Iterations } = options;
  const stage = (name: unknown, count: unknown): StagePlan => ({
    name: String(name),
    iterations: Number(count),
  });
  const [ibm1, hmm] = [stage('ibm1', warmup), stage('hmm', hmmIterations)];
  const earlier: Partial<Record<string, StagePlan[]>> = {
    ibm2: [ibm1],
    loglinear: warmup ? [ibm1] : [],
    hmm: [stage(firstStage, warmup)],
    ibm3: [ibm1, hmm],
    ibm4: ibm3Iterations ? [ibm1, hmm, stage('ibm3', ibm3Iterations)] : [ibm1, hmm],
  };
  return [...(base ? [] : (earlier[model] ?? [])), stage(model, iterations)];
}

type JointPlan = StagePlan & { leastCount: number };

function jointSchedule({ options, base, learnFrom }: TrainingSpec, all: number): JointPlan[] {
  const { iterations } = options;
  const warmup = Number(options.warmup);
  const usual = Math.min(100_000, Math.max(30_000, Math.round(all / 32)));
  const { sample = all < 200_000 ? all : usual } = options;
  const size = sample === 'all' ? all : Number(sample);
  const isSampled = size < all && iterations + (base ? 0 : warmup) > 0;
  const leastCount = isSampled ? 3e-4 : 0;
  const hmm = { name: 'joint-hmm', iterations, leastCount };
  const gold = learnFrom ? [{ name: 'joint-gold', iterations: 1, leastCount, usesGold: true }] : [];
  // The first stage has begun, so its `learnedFrom` now says only that it need list no pairs.
  if (base) return [{ ...hmm, learnedFrom: 0 }, ...gold];
  if (!isSampled)
    return [{ ...hmm, name: 'joint-ibm1', iterations: warmup, learnedFrom: 0 }, hmm, ...gold];

  const second = Math.min(all, Math.max(size, 400_000, Math.round(all / 8)));
  const early = warmup - Number(iterations === 0);
  const stages = [
    { name: 'joint-ibm1', iterations: Math.min(1, early), pairs: size },
    { name: 'joint-ibm1', iterations: early - 1, pairs: size },
    { name: 'joint-ibm1', iterations: warmup - early, pairs: all },
    { name: 'joint-hmm', iterations: Number(iterations > 1), pairs: size },
    { name: 'joint-hmm', iterations: Number(iterations > 2), pairs: second },
  ].filter((stage) => stage.iterations > 0);
  stages.push({
    name: 'joint-hmm',
    iterations: Math.min(iterations, Math.max(1, iterations - 2)),
    pairs: all,
  });
  const plans = stages.map(({ pairs, ...stage }, k) => {
    const before = k === 0 ? 0 : stages[k - 1].pairs;
    return {
      ...stage,
      ...(pairs < all && { sample: pairs }),
      ...(pairs > before && { learnedFrom: before }),
      leastCount: k === 0 ? 0 : leastCount,
    };
  });
  return [...plans, ...gold];
}

/**
 * Up to format 2, a checkpoint's corpus was cut as one stream, across its shards, and with no room
 * for the pieces of long pairs. Its hash and the order of its entries go by those cuts.
 */
export async function withEarlierCuts<T>(
  corpus: Corpus,
  partitionCells: number | undefined,
  use: (corpus: Corpus) => Promise<T>,
): Promise<T> {
  const store = new BlockStore();
  try {
    const building = { words: corpus, partitionCells, countsPieces: false };
    return await use(await recut(allSentences(corpus), store, building));
  } finally {
    store.close();
  }
}
