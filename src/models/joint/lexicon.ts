// What the joint model learns about words, in one view.
//
// Both directions share their counts c(e, f), so one number per pair serves both: the lift
// c(e, f)·N / (c(e)·c(f)). Then t(f|e) = lift · linked(f), and t(e|f) = lift · linked(e), where
// linked(w) = c(w)/N. A token's linked(w) is the same for all its positions, so NULL's emission is
// divided by it instead.
import { sumOf, type Arrays } from '../../arrays/arrays.js';
import { sharedArray } from '../../arrays/shared-memory.js';
import type { Role } from '../../em/table-counts.js';
import { LEAST_LIFT, type BySide, type Lexicon } from '../../inference/joint.js';
import type { Layout } from '../../table/layout.js';
import type { Probabilities } from '../../table/prune.js';
import { filled, visitRows } from '../../table/ranges.js';
import type { TableShape } from '../../table/shape.js';
import { PLAIN_CLASSES } from '../../inference/jumps.js';
import type { TableArrays } from '../../table/table-arrays.js';
import type { Threads } from '../../threads/threads.js';
import type { TokenCounts } from './token-counts.js';
import { areOpposite, kindsOf } from './word-kinds.js';

/** A word that was never seen is as likely with any other as alone. */
export const LEXICON_ARRAYS: TableArrays = {
  lifts: { by: 'entry', unseenWord: 1, unseenPair: LEAST_LIFT },
  frequency0: { by: 'given', unseenWord: 0 },
  frequency1: { by: 'generated', unseenWord: 0 },
  linked0: { by: 'given', unseenWord: 0 },
  linked1: { by: 'generated', unseenWord: 0 },
  nulls0: { by: 'given', unseenWord: 1 },
  nulls1: { by: 'generated', unseenWord: 1 },
  classes0: { by: 'given', unseenWord: 0 },
  classes1: { by: 'generated', unseenWord: 0 },
  // Only whole words have these, and only with a link classifier.
  stems0: { by: 'given', unseenWord: 0 },
  stems1: { by: 'generated', unseenWord: 0 },
  endings0: { by: 'given', unseenWord: 0 },
  endings1: { by: 'generated', unseenWord: 0 },
};

/** The most frequent words each have a class of their own, for the jumps. */
export const CLASSES = 64;

/** The lift of an unseen word with one that is spelled just like it. */
const LIFT_OF_EQUALS = 1000;

/** A word's floor is half that of a new word once it has occurred so many times. */
const FLOOR_TOKENS = 0.3;

/** Takes all but the frequencies from `known`. Without it, no word says anything about another. */
export async function startingLexicon(
  threads: Threads,
  shape: TableShape,
  { ever }: TokenCounts,
  known?: Lexicon,
): Promise<Lexicon> {
  const [frequency0, frequency1] = ever.map(shares);
  if (known) return { ...known, frequency0, frequency1 };
  return {
    lifts: await filled(threads, sharedArray(Float32Array, shape.columns.length), 1),
    frequency0,
    frequency1,
    linked0: frequency0.slice(),
    linked1: frequency1.slice(),
    nulls0: new Float32Array(frequency0.length).fill(1),
    nulls1: new Float32Array(frequency1.length).fill(1),
    classes0: classesByFrequency(ever[0]),
    classes1: classesByFrequency(ever[1]),
  };
}

/**
 * A table that grows lacks most pairs. When it meets new text, that says little against a pair of
 * rare words, and nothing against one with a new word. So for one update, each word's pairs
 * get a floor under their lifts, which falls with the `tokens` that the table has learned from.
 */
export function startingFloors(tokens: readonly Float64Array[]): BySide<'floors'> {
  const [floors0, floors1] = tokens.map((counts) =>
    Float32Array.from(counts, (count) =>
      Math.max(LEAST_LIFT, FLOOR_TOKENS / (FLOOR_TOKENS + count)),
    ),
  );
  return { floors0, floors1 };
}

export function withoutFloors(lexicon: Lexicon): Lexicon {
  const rest = { ...lexicon };
  delete rest.floors0;
  delete rest.floors1;
  return rest;
}

export function shares(counts: Float64Array): Float32Array {
  const total = sumOf(counts) || 1;
  return new Float32Array(counts.map((count) => count / total));
}

function classesByFrequency(tokens: Float64Array): Float32Array {
  const classes = new Float32Array(tokens.length);
  const ranked = Uint32Array.from(tokens.keys()).sort((a, b) => tokens[b] - tokens[a] || a - b);
  ranked.subarray(0, CLASSES - PLAIN_CLASSES).forEach((word, rank) => {
    classes[word] = PLAIN_CLASSES + rank;
  });
  return classes;
}

/** Lets a name or a number that training never saw find its like. */
export function guessFromSpelling(
  { shape, given, generated }: Layout,
  { lifts, frequency0, frequency1 }: Lexicon,
  likeness: Uint8Array,
  punctuation: number,
): void {
  const [kinds0, kinds1] = [given, generated].map(kindsOf);
  visitRows(shape.rowStarts, { from: 0, to: lifts.length }, (f, from, to) => {
    for (let entry = from; entry < to; entry++) {
      const e = shape.columns[entry];
      if (frequency1[f] > 0 && frequency0[e] > 0) continue;
      lifts[entry] = 1 + (likeness.length > 0 ? (LIFT_OF_EQUALS * likeness[entry]) / 255 : 0);
      if (areOpposite(kinds0[e], kinds1[f]))
        lifts[entry] = Math.max(LEAST_LIFT, punctuation * lifts[entry]);
    }
  });
}

export function linkedShare(arrays: Arrays, role: Role, word: number): number {
  const [lexicon, side] = [arrays as Lexicon, role === 'given' ? 0 : 1] as const;
  return Math.min(1, lexicon[`linked${side}`][word] / lexicon[`frequency${side}`][word] || 1);
}

/** The larger of t(f|e) and t(e|f). */
export function probabilities(arrays: Arrays): Probabilities {
  const { lifts, linked0, linked1 } = arrays as Lexicon;
  return { values: lifts, factors: [linked0, linked1] };
}

/** c(e, f), where N is taken to be the number of source tokens. */
export function fillCounts(
  counts: Float32Array,
  { lifts, linked0, linked1 }: Arrays,
  { rowStarts, columns }: TableShape,
  tokens: Float64Array,
): void {
  const total = sumOf(tokens.subarray(1));
  visitRows(rowStarts, { from: 0, to: counts.length }, (f, from, to) => {
    for (let entry = from; entry < to; entry++) {
      counts[entry] = lifts[entry] * linked0[columns[entry]] * linked1[f] * total;
    }
  });
}
