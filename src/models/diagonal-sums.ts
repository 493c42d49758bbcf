// The partition function of the log-linear prior, and its derivative, in constant time (Dyer et
// al., §3.2 and §3.4). Here l is the given length, m the generated one, and j counts from 1.
import { exp, expm1 } from '../kernels/math.js';

/** Below this, the closed form of a mean loses more digits than its series does. */
const SMALL_EXPONENT = 1e-4;

/** Σ r^k over k = 0 … n − 1, where r = e^−rate. */
function geometricSum(rate: number, n: number): number {
  if (n === 0) return 0;
  return rate === 0 ? n : expm1(-n * rate) / expm1(-rate);
}

/** Σ k·r^k / Σ r^k: the arithmetico-geometric series over the geometric one. */
function meanStep(rate: number, n: number): number {
  if (n === 0) return 0;
  if (n * rate < SMALL_EXPONENT) return (n - 1) / 2 - (rate * (n * n - 1)) / 12;
  return 1 / expm1(rate) - n / expm1(n * rate);
}

/** Sums over the given positions i = 1…l, with h = −|i/l − j/m|, at one λ. */
export class DiagonalSums {
  /** By l, then by the number of terms: the geometric sum, the mean step, and exp(−λ·terms/l). */
  private readonly series: (Float64Array | undefined)[] = [];

  /** `lambda` must be at most 700, or exp(−λ) would underflow. */
  constructor(private readonly lambda: number) {}

  /** Z = Σ exp(λh), and dZ/dλ = Σ h·exp(λh). */
  at(j: number, l: number, m: number): { z: number; slope: number } {
    const series = (this.series[l] ??= this.seriesFor(l));
    // Positions 1…below lie at or before the diagonal, and the other l − below after it.
    const below = Math.floor((j * l) / m);
    const above = l - below;
    const gapBelow = j / m - below / l;
    const gapAbove = 1 / l - gapBelow;
    const atGapBelow = (this.series[m] ??= this.seriesFor(m))[3 * j + 2] / series[3 * below + 2];
    const zBelow = atGapBelow * series[3 * below];
    const zAbove = (series[3 + 2] / atGapBelow) * series[3 * above];
    const distanceBelow = gapBelow + series[3 * below + 1] / l;
    const distanceAbove = gapAbove + series[3 * above + 1] / l;
    return { z: zBelow + zAbove, slope: -(zBelow * distanceBelow + zAbove * distanceAbove) };
  }

  /**
   * The Z that the fast_align program divides its gradient by. It swaps the two lengths, so the
   * diagonal can lie past the sentence's end, and its count of terms then wraps round to endless.
   */
  swappedZ(j: number, l: number, m: number): number {
    if (j <= l) return this.at(j, m, l).z;
    const rate = this.lambda / m;
    const below = Math.floor((j * m) / l);
    const gapBelow = j / l - below / m;
    const zAbove = below === m ? 0 : exp(-this.lambda * (1 / m - gapBelow)) / -expm1(-rate);
    return exp(-this.lambda * gapBelow) * geometricSum(rate, below) + zAbove;
  }

  private seriesFor(l: number): Float64Array {
    const rate = this.lambda / l;
    const series = new Float64Array(3 * (l + 1));
    for (let n = 0; n <= l; n++)
      series.set([geometricSum(rate, n), meanStep(rate, n), exp(-n * rate)], 3 * n);
    return series;
  }
}
