// Scores one generated token against its given sentence: α·t^β (Simion et al., Fig. 3, line 14).
import { fillDiagonal } from './diagonal';
import { generatedLength, givenLength, givenWordsOf, longestSentence } from './partition';
import { add, at16, exp2, firstLanes, gather, load4, log2, mul, newArray } from './vector';
import { splat, store4, sumOfLanes } from './vector';

let hasNull = false;
let alphaIsD = false;
let betaIsOneMinusD = false;
let lambda: f32 = 0;
let leastBeta: f32 = 0;
let weights: usize = 0;

/** The last token's scores by given position, zero past the sentence's end. */
export let scores: usize = 0;
export let nullScore: f32 = 0;

export function useScoring(
  withNull: bool,
  positionalAlpha: bool,
  positionalBeta: bool,
  tension: f32,
  smallestBeta: f32,
): void {
  hasNull = withNull as boolean;
  alphaIsD = positionalAlpha as boolean;
  betaIsOneMinusD = positionalBeta as boolean;
  lambda = tension;
  leastBeta = smallestBeta;
  weights = newArray(longestSentence);
  scores = newArray(longestSentence);
}

/** Turns probabilities into what `scoreToken` reads: their logarithms, if β varies by position. */
export function prepareValues(values: usize, length: i32): void {
  if (!betaIsOneMinusD) return;
  for (let k = 0; k < length; k += 4) store4(values, k, log2(load4(values, k)));
}

/**
 * Fills `scores` from `t`, which holds the token's row by given word, and returns their total.
 * With `timesBeta`, the scores but not the total are then weighted by a positional β (line 18).
 */
export function scoreToken(t: usize, sentence: i32, position: i32, timesBeta: bool): f32 {
  const words = givenWordsOf(sentence);
  const l = givenLength(sentence);
  if (!alphaIsD && !betaIsOneMinusD) return scorePlainly(t, words, l);

  const nullD: f32 = hasNull ? 1 / ((l + 1) as f32) : 0;
  const z = fillDiagonal(weights, lambda, position + 1, l, generatedLength(sentence));
  const scale: f32 = (1 - nullD) / z;
  if (betaIsOneMinusD) return scoreWithPowers(t, words, l, nullD, scale, timesBeta);
  return scoreWithWeights(t, words, l, nullD, scale);
}

function scorePlainly(t: usize, words: usize, l: i32): f32 {
  const out = scores;
  let sum = splat(0);
  for (let i = 0; i < l; i += 4) {
    const score = v128.and(gather(t, at16(words, i)), firstLanes(l - i));
    store4(out, i, score);
    sum = add(sum, score);
  }
  nullScore = hasNull ? load<f32>(t) : 0;
  return nullScore + sumOfLanes(sum);
}

function scoreWithWeights(t: usize, words: usize, l: i32, nullD: f32, scale: f32): f32 {
  const out = scores;
  const from = weights;
  let sum = splat(0);
  for (let i = 0; i < l; i += 4) {
    const score = mul(mul(gather(t, at16(words, i)), load4(from, i)), splat(scale));
    store4(out, i, score);
    sum = add(sum, score);
  }
  nullScore = nullD * load<f32>(t);
  return nullScore + sumOfLanes(sum);
}

function scoreWithPowers(
  logT: usize,
  words: usize,
  l: i32,
  nullD: f32,
  scale: f32,
  timesBeta: bool,
): f32 {
  const out = scores;
  const from = weights;
  let sum = splat(0);
  for (let i = 0; i < l; i += 4) {
    const d = mul(load4(from, i), splat(scale));
    const beta = f32x4.pmax(f32x4.sub(splat(1), d), splat(leastBeta));
    const power = exp2(mul(beta, gather(logT, at16(words, i))));
    const score = alphaIsD ? mul(d, power) : v128.and(power, firstLanes(l - i));
    store4(out, i, timesBeta ? mul(score, beta) : score);
    sum = add(sum, score);
  }
  const nullPower = f32x4.extract_lane(exp2(splat((1 - nullD) * load<f32>(logT))), 0);
  const ofNull: f32 = hasNull ? (alphaIsD ? nullD : 1) * nullPower : 0;
  nullScore = timesBeta ? ofNull * (1 - nullD) : ofNull;
  return ofNull + sumOfLanes(sum);
}
