// Sums whose result does not depend on the order of their terms.
//
// Each addition's rounding error is found exactly (Knuth's two-sum) and kept as a remainder. Terms
// are first rounded to a grid about 2⁻¹⁰⁰ of the largest sum, on which the remainders add up exactly
// too. A total and its remainder then hold the true sum, which is rounded once, at the end.
import { sharedArray } from '../arrays/shared-memory.js';
import type { Addends } from './engine.js';

/** Threads add to one sum at once, and take turns at each stripe of its places. */
const STRIPE_BITS = 16;
/** Most pages of remainders are never written, and so take no memory. */
const PAGE_BITS = 9;

export interface ExactSum {
  readonly totals: Float64Array;
  readonly remainders: Float64Array;
  readonly usedPages: Uint8Array;
  readonly usedStripes: Uint8Array;
  readonly locks: Uint32Array;
}

export function newSum(length: number): ExactSum {
  const both = sharedArray(Float64Array, 2 * length);
  return {
    totals: both.subarray(0, length),
    remainders: both.subarray(length),
    usedPages: sharedArray(Uint8Array, (length >>> PAGE_BITS) + 1),
    usedStripes: sharedArray(Uint8Array, (length >>> STRIPE_BITS) + 1),
    locks: sharedArray(Uint32Array, (length >>> STRIPE_BITS) + 1),
  };
}

/**
 * The grid for `terms` terms whose sizes add up to at most `bound`. An addition errs by up to
 * 2⁻⁵³·bound, and 2⁵³ steps of the grid must cover all those errors. Four bits are to spare, for
 * adding partial sums together.
 */
export function gridFor(terms: number, bound: number): number {
  let grid = 2 ** -102;
  for (let size = 1; size < terms * bound; size *= 2) grid *= 2;
  return grid;
}

/** Without a `grid`, the values must be on it already, as the parts of another such sum are. */
export function addTo(sum: ExactSum, { values, places }: Addends, grid = 0): void {
  const at = places ?? placesFrom(0, values.length);
  const locks = new Int32Array(sum.locks.buffer);
  // Adding this and taking it away again rounds to the grid.
  const shift = 1.5 * 2 ** 52 * grid;
  for (let k = 0; k < values.length;) {
    const stripe = at[k] >>> STRIPE_BITS;
    while (Atomics.exchange(locks, stripe, 1) === 1) Atomics.wait(locks, stripe, 1);
    if (sum.usedStripes[stripe] === 0) startStripe(sum, stripe);
    k = addInStripe(sum.totals, sum.remainders, sum.usedPages, values, at, k, shift);
    Atomics.store(locks, stripe, 0);
    Atomics.notify(locks, stripe);
  }
}

/** A fresh page that is read before it is written costs two page faults. */
function startStripe({ totals, usedStripes }: ExactSum, stripe: number): void {
  const end = Math.min(totals.length, (stripe + 1) * 2 ** STRIPE_BITS);
  for (let place = stripe * 2 ** STRIPE_BITS; place < end; place += 2 ** PAGE_BITS)
    totals[place] = 0;
  usedStripes[stripe] = 1;
}

export function placesFrom(from: number, to: number): Uint32Array {
  const places = new Uint32Array(to - from);
  for (let k = 0; k < places.length; k++) places[k] = from + k;
  return places;
}

/** Adds the values from `k` until one belongs to another stripe, and returns where it stopped. */
function addInStripe(
  totals: Float64Array,
  remainders: Float64Array,
  usedPages: Uint8Array,
  values: Addends['values'],
  places: Uint32Array,
  k: number,
  shift: number,
): number {
  const stripe = places[k] >>> STRIPE_BITS;
  // Four at a time is a third faster, as in `gather`.
  for (const end = values.length - 3; k < end; k += 4) {
    const a = places[k];
    const b = places[k + 1];
    const c = places[k + 2];
    const d = places[k + 3];
    if ((a | b | c | d) >>> STRIPE_BITS !== stripe || (a & b & c & d) >>> STRIPE_BITS !== stripe)
      break;
    addAt(totals, remainders, usedPages, a, values[k] + shift - shift);
    addAt(totals, remainders, usedPages, b, values[k + 1] + shift - shift);
    addAt(totals, remainders, usedPages, c, values[k + 2] + shift - shift);
    addAt(totals, remainders, usedPages, d, values[k + 3] + shift - shift);
  }
  for (; k < values.length; k++) {
    if (places[k] >>> STRIPE_BITS !== stripe) break;
    addAt(totals, remainders, usedPages, places[k], values[k] + shift - shift);
  }
  return k;
}

function addAt(
  totals: Float64Array,
  remainders: Float64Array,
  usedPages: Uint8Array,
  place: number,
  term: number,
): void {
  const before = totals[place];
  const after = before + term;
  const added = after - before;
  const error = before - (after - added) + (term - added);
  totals[place] = after;
  if (error === 0) return;
  remainders[place] += error;
  usedPages[place >>> PAGE_BITS] = 1;
}

/** Calls `visit` for each place that has a remainder. */
function visitRemainders(
  { remainders, usedPages }: ExactSum,
  visit: (place: number) => void,
): void {
  usedPages.forEach((used, page) => {
    const end = used * Math.min(remainders.length, (page + 1) * 2 ** PAGE_BITS);
    for (let place = page * 2 ** PAGE_BITS; place < end; place++) {
      if (remainders[place] !== 0) visit(place);
    }
  });
}

/** Makes each total its true sum, rounded once, and returns them. The remainders keep what is left. */
export function finish(sum: ExactSum): Float64Array {
  const { totals, remainders, usedPages } = sum;
  visitRemainders(sum, (place) => {
    const remainder = remainders[place];
    remainders[place] = 0;
    addAt(totals, remainders, usedPages, place, remainder);
  });
  return totals;
}

/** A sum that is to be added to others. Its few remainders are listed with their places. */
export type PartialSum = Record<'totals' | 'remainders', Float64Array> & { places: Uint32Array };

export function partialOf(sum: ExactSum): PartialSum {
  finish(sum);
  let count = 0;
  visitRemainders(sum, () => count++);
  const [places, remainders] = [new Uint32Array(count), new Float64Array(count)];
  count = 0;
  visitRemainders(sum, (place) => {
    places[count] = place;
    remainders[count++] = sum.remainders[place];
  });
  return { totals: sum.totals, remainders, places };
}
