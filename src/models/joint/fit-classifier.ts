// Fits the link classifier to gold pairs, and judges it by cross-validation.
import { addAll } from '../../runtime/arrays/arrays.js';
import type { Learned } from '../../training/stage.js';
import { defineKernel } from '../../runtime/kernels/kernel.js';
import { logistic } from '../../runtime/kernels/math.js';
import type { GoldLinks } from '../../text/links/gold.js';
import { linksOfLine } from '../../text/links/links.js';
import type { Threads } from '../../runtime/threads/threads.js';
import { Features, FEATURES, LOG_ODDS, ODDS_SCALE, pairsOf, type Pair } from './classifier.js';
import type { Evidence } from './evidence.js';

/** The gold has an entry for each line of the evidence. Empty lines are passed over. */
export interface Examples extends GoldLinks {
  evidence: Evidence;
}

const FOLDS = 5;
/** Each epoch's rate. So few keep the weights of rare words small, with no other penalty. */
const RATES = [0.32, 0.21, 0.11];
const [FIRST_SQUARES, FIRST_ODDS_WEIGHT] = [0.3, 0.3];
/** AER is least if links are made from a probability somewhat under a half. */
const SURE_WEIGHT = 1.4;
/** Most candidates are plainly no links, and would move nothing. */
const LEAST_ERROR = 1e-3;

interface Example {
  makePair: () => Pair;
  sure: Uint32Array;
  possible: Uint32Array;
}

/** The weights are the mean of the folds', which spares a fit and evens out their noise. */
export async function fitClassifier(
  threads: Threads,
  examples: Examples,
  threshold: number,
): Promise<{ weights: Float32Array; learned: Learned }> {
  const folds = await Promise.all(
    Array.from({ length: FOLDS }, (_, fold) =>
      threads.call(fitFold, { fold, threshold }, examples),
    ),
  );
  const sums = new Float64Array(FEATURES);
  for (const { weights } of folds) addAll(weights, sums);
  return {
    weights: Float32Array.from(sums, (sum) => sum / FOLDS),
    learned: judge(folds.flatMap(({ outcomes }) => outcomes)),
  };
}

/** AER is the sum of the errors over the sum of the links, found and sure. */
type Tally = { errors: number; links: number };
type Outcome = Record<'without' | 'with', Tally>;

/** A gain is clear if it is more than its standard error over the pairs. */
function judge(outcomes: Outcome[]): Learned {
  const total = (value: (outcome: Outcome) => number): number =>
    outcomes.reduce((sum, outcome) => sum + value(outcome), 0);
  const [without, within] = (['without', 'with'] as const).map(
    (name) => total((each) => each[name].errors) / (total((each) => each[name].links) || 1),
  );
  const gainOf = (each: Outcome): number =>
    each.without.errors -
    without * each.without.links -
    (each.with.errors - without * each.with.links);
  const isUsed = total(gainOf) > Math.sqrt(total((each) => gainOf(each) * gainOf(each)));
  return { pairs: outcomes.length, aerWithout: 100 * without, aerWith: 100 * within, isUsed };
}

const fitFold = defineKernel(
  'fit-fold',
  ({ fold, threshold }: Record<'fold' | 'threshold', number>, gold: Examples) => {
    const all = pairsOf(gold.evidence).flatMap((makePair, line) => {
      const [sure, possible] = [linksOfLine(gold.sure, line), linksOfLine(gold.possible, line)];
      return gold.evidence.lengths0[line] > 0 ? [{ makePair, sure, possible }] : [];
    });
    const weights = fit(all.filter((_, k) => k % FOLDS !== fold));
    const heldOut = all.filter((_, k) => k % FOLDS === fold);
    return { weights, outcomes: heldOut.map((example) => outcomeOf(example, weights, threshold)) };
  },
);

function outcomeOf(example: Example, weights: Float32Array, threshold: number): Outcome {
  const [pair, features] = [example.makePair(), new Features()];
  const classified = pair.candidates.filter((link) => {
    pair.describe(link, features);
    return logistic(features.score(weights)) > threshold;
  });
  const plain = pair.candidates.filter((link) => pair.meanOf(link) > threshold);
  return { without: tally(example, plain), with: tally(example, classified) };
}

function tally({ sure, possible }: Example, found: number[]): Tally {
  const hits = [sure, possible].map((gold) => found.filter((link) => gold.includes(link)).length);
  const links = found.length + sure.length;
  return { errors: links - hits[0] - hits[1], links };
}

/** By AdaGrad (Duchi, Hazan and Singer 2011), from weights that decode as the posteriors alone do. */
function fit(examples: Example[]): Float32Array {
  const [weights, squares] = [
    new Float32Array(FEATURES),
    new Float32Array(FEATURES).fill(FIRST_SQUARES),
  ];
  weights[LOG_ODDS] = FIRST_ODDS_WEIGHT * ODDS_SCALE;
  const features = new Features();
  for (const [epoch, rate] of RATES.entries()) {
    for (const { makePair, sure, possible } of shuffled(examples, epoch)) {
      const pair = makePair();
      for (const link of pair.candidates) {
        const isSure = sure.includes(link);
        // A link that is only possible is no error either way.
        if (!isSure && possible.includes(link)) continue;
        pair.describe(link, features);
        const probability = logistic(features.score(weights));
        const error = isSure ? SURE_WEIGHT * (probability - 1) : probability;
        if (Math.abs(error) < LEAST_ERROR) continue;
        for (let k = 0; k < features.count; k++) {
          const place = features.places[k];
          const gradient = error * features.values[k];
          squares[place] += gradient * gradient;
          weights[place] -= (rate * gradient) / Math.sqrt(squares[place]);
        }
      }
    }
  }
  return weights;
}

function shuffled<Item>(items: readonly Item[], seed: number): Item[] {
  const keyOf = (k: number): number => Math.imul(k + 1, 0x9e3779b1 + 0x3c6ef372 * seed) >>> 0;
  return [...items.keys()].sort((a, b) => keyOf(a) - keyOf(b)).map((k) => items[k]);
}
