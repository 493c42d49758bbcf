// The E-step and the decoder for a plain diagonal prior, tuned. The prior and the scores share a
// loop, so scores stay multiplied by the prior's sum Z, and ties are not exact.
//
// A token's counts wait for its total, and that for a division. So the E-step takes a batch of
// tokens through each step before the next, and the processor always has other work.
import { Likelihood } from './likelihood';
import { PositionCounts } from './position-counts';
import { Prior } from './prior';
import { fallingAt, rampOf, rampWeights, risingAt } from './ramps';
import { addCount } from './rows';
import { add, at, gather, largestLane, mul, newVectors, padded, splat, sumOfLanes } from './vector';

const BATCH = 16;

/** A quad is four cells of one token: their scores, their given words, and the token's address. */
const QUAD_WORDS = 16;
const QUAD_TOKEN = 24;
const QUAD_BYTES = 32;

/** A token has three vectors, whose lanes are yet to be summed, and then 1 over its total. */
const WEIGHTS = 0;
const SCORES = 16;
const DISTANCES = 32;
const SHARE = 48;
const TOKEN_BYTES = 64;

/** Room for a batch, and where its results go. */
export class Batch {
  readonly quads: usize;
  readonly tokens: usize = newVectors((BATCH * TOKEN_BYTES) >> 4);

  constructor(
    readonly prior: Prior,
    readonly positions: PositionCounts,
    readonly likelihood: Likelihood,
  ) {
    this.quads = heap.alloc(BATCH * (padded(prior.partition.longestSentence) >> 2) * QUAD_BYTES);
  }
}

function nullScoreOf(t: usize, ofNull: f32, z: f32): f32 {
  return z * ((ofNull * load<f32>(t)) / (1 - ofNull));
}

/** Returns the end of the quads. */
function scoreBatch(batch: Batch, from: i32, to: i32, t: usize): usize {
  const partition = batch.prior.partition;
  const ramps = batch.prior.ramps;
  let quad = batch.quads;
  for (let k = from, token = batch.tokens; k < to; k++, token += TOKEN_BYTES) {
    const sentence = partition.sentenceOf(k);
    const position = partition.positionOf(k);
    const l = partition.givenLength(sentence);
    const m = partition.generatedLength(sentence);
    const own = rampOf(ramps, m);
    const up = risingAt(own, position);
    const down = fallingAt(own, position);
    const step = splat((m << 2) as f32);
    let offsets = batch.positions.offsetsFromDiagonal(l, m, position);
    let words = partition.givenWordsOf(sentence);
    let ramp = rampOf(ramps, l);
    const end = at(ramp, 2 * l);
    let weights = splat(0);
    let scores = splat(0);
    let distances = splat(0);
    do {
      const weight = rampWeights(ramp, up, down);
      const score = mul(gather(t, words), weight);
      v128.store(quad, score);
      store<u64>(quad, load<u64>(words), QUAD_WORDS);
      store<usize>(quad, token, QUAD_TOKEN);
      weights = add(weights, weight);
      scores = add(scores, score);
      distances = add(distances, mul(f32x4.abs(offsets), score));
      offsets = add(offsets, step);
      quad += QUAD_BYTES;
      words += 8;
      ramp += 32;
    } while (ramp < end);
    v128.store(token, weights, WEIGHTS);
    v128.store(token, scores, SCORES);
    v128.store(token, distances, DISTANCES);
  }
  return quad;
}

function totalBatch(batch: Batch, from: i32, to: i32, t: usize, counts: usize): void {
  const prior = batch.prior;
  const partition = prior.partition;
  const positions = batch.positions;
  for (let k = from, token = batch.tokens; k < to; k++, token += TOKEN_BYTES) {
    const sentence = partition.sentenceOf(k);
    const ofNull = prior.ofNullFor(partition.givenLength(sentence));
    const z = sumOfLanes(v128.load(token, WEIGHTS));
    const nullScore = nullScoreOf(t, ofNull, z);
    const total = nullScore + sumOfLanes(v128.load(token, SCORES));
    const share = 1 / (total as f64);
    store<f64>(token, share, SHARE);
    addCount(counts, 0, share * nullScore);
    if (positions.countsDistances()) {
      const distances = v128.load(token, DISTANCES);
      positions.countDistance(sentence, partition.positionOf(k), distances, nullScore, total);
    }
    const unit: f32 = (1 - ofNull) / z;
    batch.likelihood.add((total as f64) * unit);
  }
}

function addQuads(batch: Batch, end: usize, counts: usize): void {
  for (let quad = batch.quads; quad < end; quad += QUAD_BYTES) {
    const share = load<f64>(load<usize>(quad, QUAD_TOKEN), SHARE);
    addCount(counts, load<u16>(quad, QUAD_WORDS), share * load<f32>(quad));
    addCount(counts, load<u16>(quad, QUAD_WORDS + 2), share * load<f32>(quad, 4));
    addCount(counts, load<u16>(quad, QUAD_WORDS + 4), share * load<f32>(quad, 8));
    addCount(counts, load<u16>(quad, QUAD_WORDS + 6), share * load<f32>(quad, 12));
  }
}

export function countDiagonally(batch: Batch, row: i32, t: usize, counts: usize): void {
  const partition = batch.prior.partition;
  const end = partition.occurrenceStart(row + 1);
  for (let from = partition.occurrenceStart(row); from < end; from += BATCH) {
    const to = min(end, from + BATCH);
    partition.readAhead(to - 1);
    const quadsEnd = scoreBatch(batch, from, to, t);
    totalBatch(batch, from, to, t, counts);
    addQuads(batch, quadsEnd, counts);
  }
}

/** Scores this close to the best may be a tie that rounding has broken. */
const NEARLY: f32 = 0.9999;

/** The given position, from 1, with the best score: 0 for NULL, and −1 if another comes near. */
export function clearlyBestPosition(prior: Prior, t: usize, sentence: i32, position: i32): i32 {
  const partition = prior.partition;
  const l = partition.givenLength(sentence);
  const own = rampOf(prior.ramps, partition.generatedLength(sentence));
  const up = risingAt(own, position);
  const down = fallingAt(own, position);
  let words = partition.givenWordsOf(sentence);
  const first = rampOf(prior.ramps, l);
  let ramp = first;
  let weights = splat(0);
  // Each lane keeps its best score, the place in the ramp where it was, and its second best.
  let best = splat(0);
  let places = splat(0);
  let second = splat(0);
  do {
    const weight = rampWeights(ramp, up, down);
    const score = mul(gather(t, words), weight);
    weights = add(weights, weight);
    places = i32x4.max_u(places, v128.and(i32x4.splat(ramp as i32), f32x4.gt(score, best)));
    second = f32x4.pmax(second, f32x4.pmin(best, score));
    best = f32x4.pmax(best, score);
    words += 8;
    ramp += 32;
  } while (ramp < at(first, 2 * l));
  const nullScore = nullScoreOf(t, prior.ofNullFor(l), sumOfLanes(weights));
  const bar = NEARLY * largestLane(f32x4.pmax(best, splat(nullScore)));
  const hits = i32x4.bitmask(f32x4.ge(best, splat(bar)));
  const seconds = i32x4.bitmask(f32x4.ge(second, splat(bar)));
  if (popcnt(hits | (seconds << 4)) + i32(nullScore >= bar) != 1) return -1;
  const lanes = memory.data(16, 16);
  v128.store(lanes, places);
  const lane = ctz(hits) & 3;
  return select((((load<usize>(at(lanes, lane)) - first) >> 3) as i32) + lane + 1, 0, hits != 0);
}
