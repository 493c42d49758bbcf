// Scores one generated token against its given sentence: α·t^β (Simion et al., Fig. 3, line 14).
import { fillPrior, FLAT, Prior } from './prior';
import { add, at16, exp2, firstLanes, gather, largestLane, load4, log2, mul } from './vector';
import { newArray, splat, store4, sumOfLanes } from './vector';

export class Scorer {
  /** The last token's scores by given position, zero past the sentence's end. */
  readonly scores: usize;
  nullScore: f32 = 0;

  /** α is the prior or 1, and β is 1 − the prior or 1. */
  constructor(
    readonly prior: Prior,
    readonly alphaIsPrior: bool,
    readonly betaIsPositional: bool,
    readonly leastBeta: f32,
  ) {
    this.scores = newArray(prior.partition.longestSentence);
  }
}

export function newScorer(
  prior: Prior,
  alphaIsPrior: bool,
  betaIsPositional: bool,
  leastBeta: f32,
): Scorer {
  return new Scorer(prior, alphaIsPrior, betaIsPositional, leastBeta);
}

/** Turns probabilities into what `scoreToken` reads: their logarithms, if β varies by position. */
export function prepareValues(scorer: Scorer, values: usize, length: i32): void {
  if (!scorer.betaIsPositional) return;
  for (let k = 0; k < length; k += 4) store4(values, k, log2(load4(values, k)));
}

/**
 * Fills `scores` from `t`, which holds the token's row by given word, and returns their total.
 * When `counting`, the scores but not the total are then weighted by a positional β (line 18).
 */
export function scoreToken(
  scorer: Scorer,
  t: usize,
  sentence: i32,
  position: i32,
  counting: bool,
): f32 {
  const prior = scorer.prior;
  const words = prior.partition.givenWordsOf(sentence);
  const l = prior.partition.givenLength(sentence);
  if (prior.kind == FLAT) return scorePlainly(scorer, t, words, l);
  fillPrior(prior, sentence, position, l, !counting);
  if (scorer.betaIsPositional) return scoreWithPowers(scorer, t, words, l, counting);
  return scoreWithPrior(scorer, t, words, l);
}

/** Whether diagonal-rows.ts can stand in. */
export function isPlainlyDiagonal(scorer: Scorer): bool {
  return scorer.prior.ramps != 0 && !scorer.betaIsPositional;
}

/** The sum of α over a sentence's positions, where it is not 1. */
export function sumOfAlphas(scorer: Scorer, l: i32): f32 {
  return scorer.alphaIsPrior ? 1 : (l as f32) + abs(scorer.prior.nullWeight);
}

export function bestScore(scorer: Scorer, l: i32): f32 {
  let best = splat(scorer.nullScore);
  for (let i = 0; i < l; i += 4) best = f32x4.pmax(best, load4(scorer.scores, i));
  return largestLane(best);
}

/** Gives every position the same score, and returns the new total. */
export function levelScores(scorer: Scorer, l: i32, score: f32): f32 {
  const out = scorer.scores;
  for (let i = 0; i < l; i += 4) store4(out, i, v128.and(splat(score), firstLanes(l - i)));
  scorer.nullScore = scorer.prior.nullWeight == 0 ? 0 : score;
  return scorer.nullScore + (l as f32) * score;
}

function scorePlainly(scorer: Scorer, t: usize, words: usize, l: i32): f32 {
  const out = scorer.scores;
  let sum = splat(0);
  for (let i = 0; i < l; i += 4) {
    const score = v128.and(gather(t, at16(words, i)), firstLanes(l - i));
    store4(out, i, score);
    sum = add(sum, score);
  }
  scorer.nullScore = scorer.prior.nullWeight * load<f32>(t);
  return scorer.nullScore + sumOfLanes(sum);
}

function scoreWithPrior(scorer: Scorer, t: usize, words: usize, l: i32): f32 {
  const out = scorer.scores;
  const from = scorer.prior.weights;
  const factor = splat(scorer.prior.scale);
  let sum = splat(0);
  for (let i = 0; i < l; i += 4) {
    const score = mul(mul(gather(t, at16(words, i)), load4(from, i)), factor);
    store4(out, i, score);
    sum = add(sum, score);
  }
  scorer.nullScore = scorer.prior.ofNull * load<f32>(t);
  return scorer.nullScore + sumOfLanes(sum);
}

function scoreWithPowers(scorer: Scorer, logT: usize, words: usize, l: i32, timesBeta: bool): f32 {
  const alphaIsPrior = scorer.alphaIsPrior;
  const leastBeta = splat(scorer.leastBeta);
  const out = scorer.scores;
  const from = scorer.prior.weights;
  const factor = splat(scorer.prior.scale);
  let sum = splat(0);
  for (let i = 0; i < l; i += 4) {
    const d = mul(load4(from, i), factor);
    const beta = f32x4.pmax(f32x4.sub(splat(1), d), leastBeta);
    const power = exp2(mul(beta, gather(logT, at16(words, i))));
    const score = alphaIsPrior ? mul(d, power) : v128.and(power, firstLanes(l - i));
    // Fig. 3, line 18: β weights the count.
    store4(out, i, timesBeta ? mul(score, beta) : score);
    sum = add(sum, score);
  }
  const nullPrior = scorer.prior.ofNull;
  const nullPower = f32x4.extract_lane(exp2(splat((1 - nullPrior) * load<f32>(logT))), 0);
  const ofNull: f32 = nullPrior == 0 ? 0 : (alphaIsPrior ? nullPrior : 1) * nullPower;
  scorer.nullScore = timesBeta ? ofNull * (1 - nullPrior) : ofNull;
  return ofNull + sumOfLanes(sum);
}
