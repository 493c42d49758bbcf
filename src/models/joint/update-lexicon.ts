// The M-step of one view's lexicon.
import { sumOf } from '../../runtime/arrays/arrays.js';
import { eachIndex } from '../../runtime/arrays/each-index.js';
import { sharedCopy } from '../../runtime/arrays/shared-memory.js';
import { defineKernel } from '../../runtime/kernels/kernel.js';
import { exp, log } from '../../runtime/kernels/math.js';
import { copyAllIn, wasm } from '../../runtime/kernels/wasm.js';
import { updateInChunks } from '../../table/chunks.js';
import type { Layout } from '../../table/layout.js';
import { overRanges, type Range } from '../../table/ranges.js';
import { sumByWord } from '../../table/sums.js';
import type { Threads } from '../../runtime/threads/threads.js';
import { SIDES, type BySide, type Lexicon } from './e-step.js';
import { shares, type TokenCounts } from './lexicon.js';
import type { JointOptions } from './options.js';
import { spellingOf } from './spelling.js';
import { LEAST_LIFT } from './unseen-words.js';

/** A word that has no links yet is taken to have this much of its fair share. */
const LEAST_LINKED = 1e-3;
/** Every word is at least this likely from NULL, against its frequency. */
const LEAST_NULL = 0.01;

export interface LexiconCounts {
  pairs: Float64Array;
  /** By side and word. */
  nulls: Float64Array[];
}

export interface LexiconFacts extends Pick<JointOptions, 'spelling' | 'punctuation' | 'nullPower'> {
  tokens: TokenCounts;
  /** Each pair gets a count of `spelling` times this, out of 255. */
  likeness: Uint8Array;
}

/** The M-step, in place. Returns the largest change of a probability. */
export async function updateLexicon(
  threads: Threads,
  { shape, given, generated }: Layout,
  lexicon: Lexicon,
  counts: LexiconCounts,
  { tokens, spelling, likeness, punctuation, nullPower }: LexiconFacts,
): Promise<number> {
  const totals = await sumByWord(threads, shape, counts.pairs);
  const total = sumOf(totals[0]) || 1;
  const [before0, before1] = [sharedCopy(lexicon.linked0), sharedCopy(lexicon.linked1)];
  for (const side of SIDES) {
    const [frequency, linked] = [lexicon[`frequency${side}`], lexicon[`linked${side}`]];
    const [ofNull, here] = [shares(counts.nulls[side]), shares(tokens.here[side])];
    const nulls = lexicon[`nulls${side}`];
    eachIndex(1, linked.length, (word) => {
      if (frequency[word] === 0) return;
      linked[word] = totals[side][word] / total + LEAST_LINKED * frequency[word];
      // Only a model that this run went on from has words that are not here.
      if (here[word] === 0) return;
      const nullLift = ofNull[word] / here[word] + LEAST_NULL;
      const odds = (nullLift * frequency[word]) / linked[word];
      nulls[word] = nullPower === 1 ? odds : exp(nullPower * log(odds));
    });
  }
  const parts = await overRanges(
    threads,
    shape.columns.length,
    liftRange,
    { total, spellingCount: spelling / 255, punctuation },
    {
      rowStarts: shape.rowStarts,
      columns: shape.columns,
      counts: counts.pairs,
      likeness,
      lifts: lexicon.lifts,
      linked0: sharedCopy(lexicon.linked0),
      linked1: sharedCopy(lexicon.linked1),
      before0,
      before1,
      kinds0: spellingOf(given).kinds,
      kinds1: spellingOf(generated).kinds,
    },
  );
  return Math.max(0, ...parts);
}

type LiftArrays = BySide<'linked' | 'before'> & {
  rowStarts: Uint32Array;
  columns: Uint32Array;
  counts: Float64Array;
  likeness: Uint8Array;
  kinds0: Uint8Array;
  kinds1: Uint8Array;
  lifts: Float32Array;
};

export const liftRange = defineKernel(
  'lift-range',
  (
    settings: Range & Record<'total' | 'spellingCount' | 'punctuation', number>,
    arrays: LiftArrays,
  ) => {
    const { total, spellingCount, punctuation } = settings;
    const { rowStarts, columns, counts, likeness, lifts, linked0, linked1, before0, before1 } =
      arrays;
    wasm.freeAll();
    const byWord = copyAllIn(rowStarts, linked0, linked1, before0, before1);
    const kinds = copyAllIn(arrays.kinds0, arrays.kinds1);
    const step = wasm.newLiftStep(
      total,
      spellingCount,
      punctuation,
      LEAST_LIFT,
      ...byWord,
      ...kinds,
    );
    let largestChange = 0;
    const tables = [lifts, counts, columns, likeness];
    updateInChunks(settings, tables, ([values, counted, given, alike], start, length) => {
      const change = wasm.liftAll(step, start, length, values, counted, given, alike);
      largestChange = Math.max(largestChange, change);
    });
    return largestChange;
  },
);
