// One sentence pair under Model 3 or 4. Every probability is built from one factor: what an
// alignment gains when a token that is unlinked joins a cept.
import { Alignment } from './alignment';
import { Distortion } from './distortion';
import { newReals, real, setReal, widened } from './items';

/** The last stands for all from there on, each half as likely as the one before. */
export const FERTILITIES = 10;
const LAST = FERTILITIES - 1;

/** Where no word fits a token, its place decides. */
const LEAST_T: f64 = 1e-7;

export class Pair {
  readonly alignment: Alignment;
  private readonly translations: usize;
  /** By cept and φ: n(φ + 1 | e) / n(φ | e). */
  private readonly growths: usize;
  private readonly nullGrowths: usize;

  constructor(
    readonly distortion: Distortion,
    private readonly p1: f64,
    longest: i32,
  ) {
    this.alignment = new Alignment(longest);
    this.translations = newReals((longest + 1) * (longest + 1));
    this.growths = newReals((longest + 1) * FERTILITIES);
    this.nullGrowths = newReals(longest + 1);
  }

  /** Returns the logarithm of NULL's term, C(m − φ, φ)·p0^(m − 2φ)·p1^φ, at φ = 0. */
  start(l: i32, m: i32): f64 {
    this.alignment.clear(l, m);
    const p0 = 1 - this.p1;
    for (let phi = 0; phi <= m; phi++) {
      const left = max(0, m - 2 * phi) as f64;
      const ways = (left * (left - 1)) / max(1, (m - phi) * (phi + 1));
      setReal(this.nullGrowths, phi, (ways * this.p1) / (p0 * p0));
    }
    return m * Math.log(p0);
  }

  /** Takes the cept's fertilities from a row of 32-bit floats, and returns n(0 | e). */
  setFertilities(i: i32, row: usize): f64 {
    for (let phi = 0; phi < LAST; phi++) {
      const growth = widened(row, phi + 1) / widened(row, phi);
      setReal(this.growths, i * FERTILITIES + phi, phi + 1 == LAST ? growth / 2 : growth);
    }
    setReal(this.growths, i * FERTILITIES + LAST, 0.5);
    return widened(row, 0);
  }

  /** The place of a token and a cept in any matrix of the pair. */
  cell(j: i32, i: i32): i32 {
    return j * (this.alignment.l + 1) + i;
  }

  setT(j: i32, i: i32, t: f32): void {
    setReal(this.translations, this.cell(j, i), (t as f64) > LEAST_T ? (t as f64) : LEAST_T);
  }

  t(j: i32, i: i32): f64 {
    return real(this.translations, this.cell(j, i));
  }

  /** The gain without the distortion. It is 0 if NULL can take no more. */
  wordGain(j: i32, i: i32): f64 {
    const phi = this.alignment.fertility(i);
    if (i == 0) return this.t(j, 0) * real(this.nullGrowths, phi);
    return this.t(j, i) * real(this.growths, i * FERTILITIES + min(phi, LAST));
  }

  placeGain(j: i32, i: i32): f64 {
    return i == 0 ? 1 : this.distortion.gain(this.alignment, j, i);
  }

  gain(j: i32, i: i32): f64 {
    return this.wordGain(j, i) * this.placeGain(j, i);
  }
}
