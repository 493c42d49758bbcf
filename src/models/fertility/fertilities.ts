// n(φ | e): how many tokens a given word generates.
//
// A model keeps each word's counts, and a distribution for each word class that they are smoothed
// towards. A word that training never saw has no counts, and class 0 has all words' distribution.
import { updateRows } from './update-rows.js';

/** The last stands for all from there on, each half as likely as the one before. */
export const FERTILITIES = 10;

/** The tokens that a word needs for its own counts to weigh as much as its class's, and likewise a class. */
const PRIOR_TOKENS = 64;

type CountsName = `fertility${number}`;

export const COUNTS_NAMES = Array.from(
  { length: FERTILITIES },
  (_, phi): CountsName => `fertility${phi}`,
);

/** The counts are by given word, an array for each φ. */
export type Fertilities = Record<CountsName | 'classFertilities' | 'givenClasses', Float32Array>;

export function startingFertilities(
  words: number,
  classes: number,
): Omit<Fertilities, 'givenClasses'> {
  return {
    ...Object.fromEntries(COUNTS_NAMES.map((name) => [name, new Float32Array(words)])),
    classFertilities: new Float32Array(classes * FERTILITIES).fill(1 / FERTILITIES),
  };
}

/** A row of probabilities for each of these words. */
export function fertilitiesOf(model: Fertilities, ids: Uint32Array): Float32Array {
  const { classFertilities, givenClasses } = model;
  const counts = COUNTS_NAMES.map((name) => model[name]);
  const rows = new Float32Array(ids.length * FERTILITIES);
  for (let k = 0; k < ids.length; k++) {
    const [e, prior] = [ids[k], givenClasses[ids[k]] * FERTILITIES];
    let total = PRIOR_TOKENS;
    for (let phi = 0; phi < FERTILITIES; phi++) total += counts[phi][e];
    for (let phi = 0; phi < FERTILITIES; phi++) {
      const count = counts[phi][e] + PRIOR_TOKENS * classFertilities[prior + phi];
      rows[k * FERTILITIES + phi] = count / total;
    }
  }
  return rows;
}

/**
 * The M-step, in place, from a row of counts for each word. Tokens that were `known` before this run
 * count as the word's fertilities are now, and the classes go `step` of the way.
 */
export function updateFertilities(
  model: Fertilities,
  found: Float64Array,
  known: Float64Array,
  step: number,
): void {
  const { classFertilities, givenClasses } = model;
  const counts = COUNTS_NAMES.map((name) => model[name]);
  const byClass = new Float64Array(classFertilities.length);
  for (let e = 1; e < givenClasses.length; e++) {
    const total = counts.reduce((sum, own) => sum + own[e], 0);
    for (let phi = 0; phi < FERTILITIES; phi++) {
      const count = found[e * FERTILITIES + phi];
      counts[phi][e] = count + (total > 0 ? (known[e] * counts[phi][e]) / total : 0);
      byClass[givenClasses[e] * FERTILITIES + phi] += count;
    }
  }
  updateRows(classFertilities, byClass, FERTILITIES, PRIOR_TOKENS, step);
}
