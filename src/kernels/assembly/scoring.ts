// Scores one generated token against its given sentence: α·t^β (Simion et al., Fig. 3, line 14).
import { givenLength, givenWordsOf, longestSentence } from './partition';
import { fillPrior, FLAT, hasRamps, kind, nullPrior, nullWeight } from './prior';
import { scale, weights } from './prior';
import { add, at16, exp2, firstLanes, gather, largestLane, load4, log2, mul } from './vector';
import { newArray, splat, store4, sumOfLanes } from './vector';

let alphaIsPrior = false;
let betaIsPositional = false;
let leastBeta: f32 = 0;

/** The last token's scores by given position, zero past the sentence's end. */
export let scores: usize = 0;
export let nullScore: f32 = 0;

/** α is the prior or 1, and β is 1 − the prior or 1. */
export function useScoring(positionalAlpha: bool, positionalBeta: bool, smallestBeta: f32): void {
  alphaIsPrior = positionalAlpha as boolean;
  betaIsPositional = positionalBeta as boolean;
  leastBeta = smallestBeta;
  scores = newArray(longestSentence);
}

/** Turns probabilities into what `scoreToken` reads: their logarithms, if β varies by position. */
export function prepareValues(values: usize, length: i32): void {
  if (!betaIsPositional) return;
  for (let k = 0; k < length; k += 4) store4(values, k, log2(load4(values, k)));
}

/**
 * Fills `scores` from `t`, which holds the token's row by given word, and returns their total.
 * When `counting`, the scores but not the total are then weighted by a positional β (line 18).
 */
export function scoreToken(t: usize, sentence: i32, position: i32, counting: bool): f32 {
  const words = givenWordsOf(sentence);
  const l = givenLength(sentence);
  if (kind == FLAT) return scorePlainly(t, words, l);
  fillPrior(sentence, position, l, !counting);
  return betaIsPositional ? scoreWithPowers(t, words, l, counting) : scoreWithPrior(t, words, l);
}

/** Whether diagonal-rows.ts can stand in. */
export function isPlainlyDiagonal(): bool {
  return hasRamps && !betaIsPositional;
}

/** The sum of α over a sentence's positions, where it is not 1. */
export function sumOfAlphas(l: i32): f32 {
  return alphaIsPrior ? 1 : (l as f32) + abs(nullWeight);
}

export function bestScore(l: i32): f32 {
  let best = splat(nullScore);
  for (let i = 0; i < l; i += 4) best = f32x4.pmax(best, load4(scores, i));
  return largestLane(best);
}

/** Gives every position the same score, and returns the new total. */
export function levelScores(l: i32, score: f32): f32 {
  for (let i = 0; i < l; i += 4) store4(scores, i, v128.and(splat(score), firstLanes(l - i)));
  nullScore = nullWeight == 0 ? 0 : score;
  return nullScore + (l as f32) * score;
}

function scorePlainly(t: usize, words: usize, l: i32): f32 {
  const out = scores;
  let sum = splat(0);
  for (let i = 0; i < l; i += 4) {
    const score = v128.and(gather(t, at16(words, i)), firstLanes(l - i));
    store4(out, i, score);
    sum = add(sum, score);
  }
  nullScore = nullWeight * load<f32>(t);
  return nullScore + sumOfLanes(sum);
}

function scoreWithPrior(t: usize, words: usize, l: i32): f32 {
  const out = scores;
  const from = weights;
  const factor = splat(scale);
  let sum = splat(0);
  for (let i = 0; i < l; i += 4) {
    const score = mul(mul(gather(t, at16(words, i)), load4(from, i)), factor);
    store4(out, i, score);
    sum = add(sum, score);
  }
  nullScore = nullPrior * load<f32>(t);
  return nullScore + sumOfLanes(sum);
}

function scoreWithPowers(logT: usize, words: usize, l: i32, timesBeta: bool): f32 {
  const out = scores;
  const from = weights;
  const factor = splat(scale);
  let sum = splat(0);
  for (let i = 0; i < l; i += 4) {
    const d = mul(load4(from, i), factor);
    const beta = f32x4.pmax(f32x4.sub(splat(1), d), splat(leastBeta));
    const power = exp2(mul(beta, gather(logT, at16(words, i))));
    const score = alphaIsPrior ? mul(d, power) : v128.and(power, firstLanes(l - i));
    store4(out, i, timesBeta ? mul(score, beta) : score);
    sum = add(sum, score);
  }
  const nullPower = f32x4.extract_lane(exp2(splat((1 - nullPrior) * load<f32>(logT))), 0);
  const ofNull: f32 = nullPrior == 0 ? 0 : (alphaIsPrior ? nullPrior : 1) * nullPower;
  nullScore = timesBeta ? ofNull * (1 - nullPrior) : ofNull;
  return ofNull + sumOfLanes(sum);
}
