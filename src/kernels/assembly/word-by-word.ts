// Visits a partition by generated word f. Its row t(f|·) is spread into a dense array once, and
// all of f's occurrences then read that array: no hashing, and it stays in cache.
import { cellsOfOccurrence } from './cells';
import { clearlyBestPosition, countDiagonally } from './diagonal-rows';
import { addToLikelihood, takeLikelihood } from './likelihood';
import { generatedStart, givenLength, givenWordsOf } from './partition';
import { occurrenceStart, positionOf, readAhead, sentenceOf } from './partition';
import { countPositions } from './position-counts';
import { addCount, addCounts, collectRow, spreadRow } from './rows';
import { bestScore, levelScores, nullScore, scores, scoreToken } from './scoring';
import { isPlainlyDiagonal, sumOfAlphas } from './scoring';
import { at, at16, load4, mul, splat, store4 } from './vector';

/** A token whose every score is below `epsilon` gets a uniform posterior. */
function scoreOrLevel(t: usize, occurrence: i32, counting: bool, epsilon: f32): f32 {
  const total = scoreToken(t, sentenceOf(occurrence), positionOf(occurrence), counting);
  if (epsilon == 0) return total;
  const l = givenLength(sentenceOf(occurrence));
  return bestScore(l) < epsilon ? levelScores(l, epsilon) : total;
}

/**
 * The E-step (Fig. 3, lines 9–18). Replaces the row of the slice by its counts, and returns
 * Σ log Σ α·t^β. `t` and `counts` are dense arrays by given word.
 */
function countRow(row: i32, values: usize, t: usize, counts: usize, epsilon: f32): f64 {
  spreadRow(values, row, t);
  if (isPlainlyDiagonal() && epsilon == 0) countDiagonally(row, t, counts);
  else countEachToken(row, t, counts, epsilon);
  collectRow(counts, row, values);
  return takeLikelihood();
}

/** Adds the rows' log-likelihoods to `sum`. */
export function countRows(
  from: i32,
  to: i32,
  sum: f64,
  values: usize,
  t: usize,
  counts: usize,
  epsilon: f32,
): f64 {
  for (let row = from; row < to; row++) sum += countRow(row, values, t, counts, epsilon);
  return sum;
}

function countEachToken(row: i32, t: usize, counts: usize, epsilon: f32): void {
  for (let k = occurrenceStart(row), end = occurrenceStart(row + 1); k < end; k++) {
    readAhead(k);
    const sentence = sentenceOf(k);
    const total = scoreOrLevel(t, k, true, epsilon);
    const share = 1 / (total as f64);
    addCounts(counts, givenWordsOf(sentence), scores, givenLength(sentence), share);
    addCount(counts, 0, share * nullScore);
    countPositions(sentence, positionOf(k), total);
    addToLikelihood(total);
  }
}

/** The given position, from 1, with the best score. A tie goes to NULL (0), then to the lowest. */
function bestPosition(l: i32): i32 {
  const best = bestScore(l);
  if (best == nullScore) return 0;
  for (let i = 0; i < l; i += 4) {
    const hits = i32x4.bitmask(f32x4.eq(splat(best), load4(scores, i)));
    if (hits != 0) return i + ctz(hits) + 1;
  }
  return 0;
}

function choiceOf(t: usize, sentence: i32, position: i32): i32 {
  const best = isPlainlyDiagonal() ? clearlyBestPosition(t, sentence, position) : -1;
  if (best >= 0) return best;
  scoreToken(t, sentence, position, false);
  return bestPosition(givenLength(sentence));
}

/** Writes each generated token's best given position to `choices`, as 16-bit numbers. */
function chooseInRow(row: i32, values: usize, t: usize, choices: usize): void {
  spreadRow(values, row, t);
  for (let k = occurrenceStart(row), end = occurrenceStart(row + 1); k < end; k++) {
    readAhead(k);
    const sentence = sentenceOf(k);
    const token = generatedStart(sentence) + positionOf(k);
    store<u16>(at16(choices, token), choiceOf(t, sentence, positionOf(k)));
  }
}

export function chooseInRows(from: i32, to: i32, values: usize, t: usize, choices: usize): void {
  for (let row = from; row < to; row++) chooseInRow(row, values, t, choices);
}

/** Writes every cell's posterior, and each generated token's probability. */
function posteriorsOfRow(
  row: i32,
  values: usize,
  t: usize,
  epsilon: f32,
  probabilities: usize,
): void {
  spreadRow(values, row, t);
  for (let k = occurrenceStart(row), end = occurrenceStart(row + 1); k < end; k++) {
    const sentence = sentenceOf(k);
    const l = givenLength(sentence);
    const total = scoreOrLevel(t, k, false, epsilon);
    const out = cellsOfOccurrence(k);
    for (let i = 0; i < l; i += 4) store4(out, i, mul(load4(scores, i), splat(1 / total)));
    store<f32>(at(probabilities, generatedStart(sentence) + positionOf(k)), total / sumOfAlphas(l));
  }
}

export function posteriorsOfRows(
  from: i32,
  to: i32,
  values: usize,
  t: usize,
  epsilon: f32,
  probabilities: usize,
): void {
  for (let row = from; row < to; row++) posteriorsOfRow(row, values, t, epsilon, probabilities);
}
