// The partition function of the log-linear prior, and its derivative, in constant time (Dyer et
// al., §3.2 and §3.4). Here l is the given length, m the generated one, and j counts from 1.
import { MAX_TOKENS } from './ramps';
import { at, newArray } from './vector';

/** Below this, the closed form of a mean loses more digits than its series does. */
const SMALL_EXPONENT: f64 = 1e-4;

/** What a series has for each number of terms. The distance is a mean, and the decay is exp(−λ·terms/l). */
const SUM = 0;
const DISTANCE = 1;
const DECAY = 2;
const TERMS_OVER_LENGTH = 3;
const PARTS = 4;

class DiagonalSums {
  /** By length, made when first needed. */
  readonly series: usize = newArray(MAX_TOKENS + 1);
  /** dZ/dλ for the last Z. */
  slope: f64 = 0;

  constructor(readonly lambda: f64) {}
}

/** `lambda` must be at most 700, or exp(−λ) would underflow. */
export function newDiagonalSums(lambda: f64): DiagonalSums {
  return new DiagonalSums(lambda);
}

/** Σ r^k over k = 0 … n − 1, where r = e^−rate. */
function geometricSum(rate: f64, n: f64): f64 {
  if (n == 0) return 0;
  return rate == 0 ? n : Math.expm1(-n * rate) / Math.expm1(-rate);
}

/** Σ k·r^k / Σ r^k: the arithmetico-geometric series over the geometric one. */
function meanStep(rate: f64, n: f64): f64 {
  if (n == 0) return 0;
  if (n * rate < SMALL_EXPONENT) return (n - 1) / 2 - (rate * (n * n - 1)) / 12;
  return 1 / Math.expm1(rate) - n / Math.expm1(n * rate);
}

function placeOf(series: usize, terms: i32, part: i32): usize {
  return at(series, 2 * (PARTS * terms + part));
}

function partOf(series: usize, terms: i32, part: i32): f64 {
  return load<f64>(placeOf(series, terms, part));
}

function makeSeries(sums: DiagonalSums, l: i32): usize {
  const series = heap.alloc(PARTS * 8 * (l + 1));
  const rate = sums.lambda / l;
  for (let n = 0; n <= l; n++) {
    store<f64>(placeOf(series, n, SUM), geometricSum(rate, n));
    store<f64>(placeOf(series, n, DISTANCE), meanStep(rate, n) / l);
    store<f64>(placeOf(series, n, TERMS_OVER_LENGTH), ratio(n, l));
    store<f64>(placeOf(series, n, DECAY), Math.exp(-rate * n));
  }
  store<usize>(at(sums.series, l), series);
  return series;
}

function seriesOf(sums: DiagonalSums, l: i32): usize {
  const known = load<usize>(at(sums.series, l));
  return known != 0 ? known : makeSeries(sums, l);
}

function ratio(a: i32, b: i32): f64 {
  return (a as f64) / (b as f64);
}

/** Z = Σ exp(λh) over the given positions i = 1…l, with h = −|i/l − j/m|. */
export function diagonalZ(sums: DiagonalSums, j: i32, l: i32, m: i32): f64 {
  return zFrom(sums, seriesOf(sums, l), seriesOf(sums, m), j, l, m);
}

function zFrom(sums: DiagonalSums, series: usize, seriesOfM: usize, j: i32, l: i32, m: i32): f64 {
  // Positions 1…below lie at or before the diagonal, and the other l − below after it.
  const below = (j * l) / m;
  const above = l - below;
  const gapBelow =
    partOf(seriesOfM, j, TERMS_OVER_LENGTH) - partOf(series, below, TERMS_OVER_LENGTH);
  const gapAbove = partOf(series, 1, TERMS_OVER_LENGTH) - gapBelow;
  const atGapBelow = partOf(seriesOfM, j, DECAY) / partOf(series, below, DECAY);
  const zBelow = atGapBelow * partOf(series, below, SUM);
  const zAbove = (partOf(series, 1, DECAY) / atGapBelow) * partOf(series, above, SUM);
  const distanceBelow = gapBelow + partOf(series, below, DISTANCE);
  const distanceAbove = gapAbove + partOf(series, above, DISTANCE);
  sums.slope = -(zBelow * distanceBelow + zAbove * distanceAbove);
  return zBelow + zAbove;
}

/** dZ/dλ = Σ h·exp(λh), for the last Z. */
export function diagonalSlope(sums: DiagonalSums): f64 {
  return sums.slope;
}

/**
 * The Z that the fast_align program divides its gradient by. It swaps the two lengths, so the
 * diagonal can lie past the sentence's end, and its count of terms then wraps round to endless.
 */
function swappedZ(sums: DiagonalSums, j: i32, l: i32, m: i32): f64 {
  if (j <= l) return diagonalZ(sums, j, m, l);
  const lambda = sums.lambda;
  const rate = lambda / m;
  const below = (j * m) / l;
  const gapBelow = ratio(j, l) - ratio(below, m);
  const zAbove = below == m ? 0 : Math.exp(-lambda * (ratio(1, m) - gapBelow)) / -Math.expm1(-rate);
  return Math.exp(-lambda * gapBelow) * geometricSum(rate, below) + zAbove;
}

/** Adds weight · E[h] to `sum` for the m tokens of a pair of lengths. The `weights` are 64-bit. */
export function addExpectedFeatures(
  sums: DiagonalSums,
  sum: f64,
  l: i32,
  m: i32,
  weights: usize,
  swapped: bool,
): f64 {
  const seriesOfL = seriesOf(sums, l);
  const seriesOfM = seriesOf(sums, m);
  for (let j = 1; j <= m; j++) {
    const z = zFrom(sums, seriesOfL, seriesOfM, j, l, m);
    const weighted = load<f64>(at(weights, 2 * (j - 1))) * sums.slope;
    sum += weighted / (swapped ? swappedZ(sums, j, l, m) : z);
  }
  return sum;
}
