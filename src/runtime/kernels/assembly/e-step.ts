// Visits a partition by generated word f. Its row t(f|·) is spread into a dense array once, and
// all of f's occurrences then read that array: no hashing, and it stays in cache.
import { Cells } from './cells';
import { Batch, clearlyBestPosition, countDiagonally } from './diagonal-rows';
import { Likelihood } from './likelihood';
import { PositionCounts } from './position-counts';
import { addCount, addCounts, collectRow, spreadRow } from './rows';
import { bestScore, isPlainlyDiagonal, levelScores, Scorer, scoreToken } from './scoring';
import { sumOfAlphas } from './scoring';
import { at, at16, load4, mul, splat, store4 } from './vector';

class EStep {
  readonly likelihood: Likelihood;
  readonly batch: Batch;

  constructor(
    readonly scorer: Scorer,
    readonly positions: PositionCounts,
    readonly epsilon: f32,
  ) {
    const likelihood = new Likelihood();
    this.likelihood = likelihood;
    this.batch = new Batch(scorer.prior, positions, likelihood);
  }
}

/** The `statistic` about positions is counted in `byLengths`. */
export function newEStep(scorer: Scorer, epsilon: f32, statistic: i32, byLengths: usize): EStep {
  const positions = new PositionCounts(scorer.prior.partition, statistic, byLengths);
  return new EStep(scorer, positions, epsilon);
}

export function totalDistance(step: EStep): f64 {
  return step.positions.distance;
}

/** A token whose every score is below `epsilon` gets a uniform posterior. */
function scoreOrLevel(
  scorer: Scorer,
  t: usize,
  occurrence: i32,
  counting: bool,
  epsilon: f32,
): f32 {
  const partition = scorer.prior.partition;
  const sentence = partition.sentenceOf(occurrence);
  const total = scoreToken(scorer, t, sentence, partition.positionOf(occurrence), counting);
  if (epsilon == 0) return total;
  const l = partition.givenLength(sentence);
  return bestScore(scorer, l) < epsilon ? levelScores(scorer, l, epsilon) : total;
}

/**
 * The E-step (Fig. 3, lines 9–18). Replaces the row of the slice by its counts, and returns
 * Σ log Σ α·t^β. `t` and `counts` are dense arrays by given word.
 */
function countRow(step: EStep, row: i32, values: usize, t: usize, counts: usize): f64 {
  const scorer = step.scorer;
  spreadRow(scorer.prior.partition, values, row, t);
  if (isPlainlyDiagonal(scorer) && step.epsilon == 0) countDiagonally(step.batch, row, t, counts);
  else countEachToken(step, row, t, counts);
  collectRow(scorer.prior.partition, counts, row, values);
  return step.likelihood.take();
}

/** Adds the rows' log-likelihoods to `sum`. */
export function countRows(
  step: EStep,
  from: i32,
  to: i32,
  sum: f64,
  values: usize,
  t: usize,
  counts: usize,
): f64 {
  for (let row = from; row < to; row++) sum += countRow(step, row, values, t, counts);
  return sum;
}

function countEachToken(step: EStep, row: i32, t: usize, counts: usize): void {
  const scorer = step.scorer;
  const partition = scorer.prior.partition;
  const end = partition.occurrenceStart(row + 1);
  for (let k = partition.occurrenceStart(row); k < end; k++) {
    partition.readAhead(k);
    const sentence = partition.sentenceOf(k);
    // A positional β is in these scores already (line 18): see `scoreWithPowers` in scoring.ts.
    const total = scoreOrLevel(scorer, t, k, true, step.epsilon);
    const share = 1 / (total as f64);
    const words = partition.givenWordsOf(sentence);
    addCounts(counts, words, scorer.scores, partition.givenLength(sentence), share);
    addCount(counts, 0, share * scorer.nullScore);
    step.positions.countToken(scorer, sentence, partition.positionOf(k), total);
    step.likelihood.add(total);
  }
}

/** The given position, from 1, with the best score. A tie goes to NULL (0), then to the lowest. */
function bestPosition(scorer: Scorer, l: i32): i32 {
  const best = bestScore(scorer, l);
  if (best == scorer.nullScore) return 0;
  for (let i = 0; i < l; i += 4) {
    const hits = i32x4.bitmask(f32x4.eq(splat(best), load4(scorer.scores, i)));
    if (hits != 0) return i + ctz(hits) + 1;
  }
  return 0;
}

function choiceOf(scorer: Scorer, t: usize, sentence: i32, position: i32): i32 {
  const prior = scorer.prior;
  const best = isPlainlyDiagonal(scorer) ? clearlyBestPosition(prior, t, sentence, position) : -1;
  if (best >= 0) return best;
  scoreToken(scorer, t, sentence, position, false);
  return bestPosition(scorer, prior.partition.givenLength(sentence));
}

/** Writes each generated token's best given position to `choices`, as 16-bit numbers. */
function chooseInRow(scorer: Scorer, row: i32, values: usize, t: usize, choices: usize): void {
  const partition = scorer.prior.partition;
  spreadRow(partition, values, row, t);
  const end = partition.occurrenceStart(row + 1);
  for (let k = partition.occurrenceStart(row); k < end; k++) {
    partition.readAhead(k);
    const choice = choiceOf(scorer, t, partition.sentenceOf(k), partition.positionOf(k));
    store<u16>(at16(choices, partition.tokenOf(k)), choice);
  }
}

export function chooseInRows(
  scorer: Scorer,
  from: i32,
  to: i32,
  values: usize,
  t: usize,
  choices: usize,
): void {
  for (let row = from; row < to; row++) chooseInRow(scorer, row, values, t, choices);
}

/** Writes the posterior of each of the rows' cells, and each generated token's probability. */
export function posteriorsOfRows(
  scorer: Scorer,
  cells: Cells,
  from: i32,
  to: i32,
  values: usize,
  t: usize,
  epsilon: f32,
  probabilities: usize,
): void {
  const partition = scorer.prior.partition;
  const scores = scorer.scores;
  for (let row = from; row < to; row++) {
    spreadRow(partition, values, row, t);
    const end = partition.occurrenceStart(row + 1);
    for (let k = partition.occurrenceStart(row); k < end; k++) {
      const l = partition.givenLength(partition.sentenceOf(k));
      const total = scoreOrLevel(scorer, t, k, false, epsilon);
      const token = partition.tokenOf(k);
      const out = cells.ofToken(token);
      for (let i = 0; i < l; i += 4) store4(out, i, mul(load4(scores, i), splat(1 / total)));
      store<f32>(at(probabilities, token), total / sumOfAlphas(scorer, l));
    }
  }
}
