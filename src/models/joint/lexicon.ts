// What the joint model learns about words, in one view.
//
// Both directions share their counts c(e, f), so one number per pair serves both: the lift
// c(e, f)·N / (c(e)·c(f)). Then t(f|e) = lift · linked(f), and t(e|f) = lift · linked(e), where
// linked(w) = c(w)/N. A token's linked(w) is the same for all its positions, so NULL's emission is
// divided by it instead.
import { addAll, sumOf } from '../../runtime/arrays/arrays.js';
import { readBlock } from '../../runtime/arrays/block.js';
import { sharedArray } from '../../runtime/arrays/shared-memory.js';
import { NULL_WORD } from '../../text/corpus/vocabulary.js';
import type { Context } from '../../training/context.js';
import type { IndexedCorpus } from '../../training/indexed-corpus.js';
import type { Table } from '../../training/table.js';
import type { TableArrays, TableFormat } from '../../table/format.js';
import { filled, visitRows } from '../../table/ranges.js';
import type { TableShape } from '../../table/shape.js';
import type { Threads } from '../../runtime/threads/threads.js';
import { PLAIN_CLASSES } from '../hmm/jumps.js';
import type { BySide, Lexicon } from './e-step.js';
import { LEAST_LIFT } from './unseen-words.js';

/** Both have room to spare, and stay clear of overflow. */
const FRACTIONS = [0, 2] as const;
const ODDS = [1e-20, 1e30] as const;

/** A word that was never seen is as likely with any other as alone. */
const ARRAYS: TableArrays = {
  lifts: { by: 'entry', unseenWord: 1, unseenPair: LEAST_LIFT, range: ODDS },
  frequency0: { by: 'given', unseenWord: 0, range: FRACTIONS },
  frequency1: { by: 'generated', unseenWord: 0, range: FRACTIONS },
  linked0: { by: 'given', unseenWord: 0, range: FRACTIONS },
  linked1: { by: 'generated', unseenWord: 0, range: FRACTIONS },
  nulls0: { by: 'given', unseenWord: 1, range: ODDS },
  nulls1: { by: 'generated', unseenWord: 1, range: ODDS },
  classes0: { by: 'given', unseenWord: 0 },
  classes1: { by: 'generated', unseenWord: 0 },
  // Only before an update on more text than the last. See `startingFloors`.
  floors0: { by: 'given', unseenWord: LEAST_LIFT },
  floors1: { by: 'generated', unseenWord: LEAST_LIFT },
  // Only whole words have these, and only with a link classifier.
  stems0: { by: 'given', unseenWord: 0 },
  stems1: { by: 'generated', unseenWord: 0 },
  endings0: { by: 'given', unseenWord: 0 },
  endings1: { by: 'generated', unseenWord: 0 },
};

export const LIFTS: TableFormat = {
  kind: 'sparse',
  arrays: ARRAYS,
  holdsRatios: true,
  // The larger of t(f|e) and t(e|f).
  probabilities(arrays) {
    const { lifts, linked0, linked1 } = arrays as Lexicon;
    return { values: lifts, factors: [linked0, linked1] };
  },
  // N is taken to be the number of source tokens.
  fillCounts(counts, { lifts, linked0, linked1 }, { rowStarts, columns }, tokens) {
    const total = sumOf(tokens.subarray(1));
    visitRows(rowStarts, { from: 0, to: counts.length }, (f, from, to) => {
      for (let entry = from; entry < to; entry++) {
        counts[entry] = lifts[entry] * linked0[columns[entry]] * linked1[f] * total;
      }
    });
  },
  nullWeights(arrays, _, role) {
    const [nulls, linked] =
      role === 'given' ? [arrays.nulls0, arrays.linked0] : [arrays.nulls1, arrays.linked1];
    return Float64Array.from(nulls, (odds, word) => (word === NULL_WORD ? 0 : odds * linked[word]));
  },
  isSeen: (arrays, role, word) =>
    (role === 'given' ? arrays.frequency0 : arrays.frequency1)[word] > 0,
  frequencies: (arrays, role) =>
    (arrays as Lexicon)[role === 'given' ? 'frequency0' : 'frequency1'],
  linkedShare({ linked0, linked1, frequency0, frequency1 }, role, word) {
    const ratio =
      role === 'given' ? linked0[word] / frequency0[word] : linked1[word] / frequency1[word];
    return Math.min(1, ratio || 1);
  },
};

/** The most frequent words each have a class of their own, for the jumps. */
export const CLASSES = 64;

/** A word's floor is half that of a new word once it has this many tokens. */
const FLOOR_TOKENS = 0.3;

/** How often each word occurs, by side: in some text, and with the corpora that came before it. */
export interface TokenCounts {
  here: Float64Array[];
  ever: Float64Array[];
}

export async function tokenCounts(
  context: Context,
  text: IndexedCorpus,
  table: Table,
): Promise<TokenCounts> {
  const { source, target } = await text.wordCounts();
  const { given, generated, numbering } = table.layout;
  const { givenForms, generatedForms } = readBlock(numbering.forms);
  const here = [
    byForm(source, givenForms, given.size),
    byForm(target, generatedForms, generated.size),
  ];
  const ever = [context.knownTokens(table, 'given'), context.knownTokens(table, 'generated')];
  here.forEach((counts, side) => addAll(counts, ever[side]));
  return { here, ever };
}

function byForm(byWord: Float64Array, formOf: Uint32Array, forms: number): Float64Array {
  if (formOf.length === 0) return byWord;
  const counts = new Float64Array(forms);
  formOf.forEach((form, word) => (counts[form] += byWord[word]));
  return counts;
}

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
 * A sparse table lacks most pairs. When it meets new text, that says little against a pair of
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
