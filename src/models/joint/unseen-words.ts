// A pair with a word that training never saw gets its lift from the two spellings.
import { inSpans } from '../../runtime/kernels/in-spans.js';
import { bytesAt, wasm } from '../../runtime/kernels/wasm.js';
import type { LoadedPartition } from '../../table/index-partition.js';
import { visitRows } from '../../table/ranges.js';
import type { TableShape } from '../../table/shape.js';
import type { UnseenWords } from '../../table/text-slice.js';
import type { Cells } from '../cells.js';
import { loadSpelled, spell, type Spelled } from './spelling.js';

/** The lift of two words that never translate each other. */
export const LEAST_LIFT = 1e-3;

/** The model's options of these names. */
export type Guessing = Record<'spelling' | 'punctuation', number>;

/** For new text: multiplies the cells of its unseen words by a power of their lifts. */
export function guessCells(
  cells: Cells,
  partition: LoadedPartition,
  unseen: UnseenWords,
  { spelling, punctuation }: Guessing,
  exponent: number,
): void {
  const sides = partition.sides.map(({ starts, words }, side) =>
    wasm.newGuessedSide(starts, words, unseen[side].seen),
  );
  // Spelling a word is slow, and few lines have an unseen one.
  const wanted = partition.sides.map(({ wordCount }) => wasm.newArray(wordCount >> 2));
  const [given, generated] = sides;
  inSpans(0, partition.lines, (from, to) =>
    wasm.markGuessedLines(given, generated, wanted[0], wanted[1], from, to),
  );
  partition.sides.forEach(({ wordCount }, side) => {
    const words = unseen[side].words(bytesAt(wanted[side], wordCount));
    wasm.setSpelling(sides[side], loadSpelled(spell(words)));
  });
  const factors = wasm.guessFactors(spelling > 0, punctuation, LEAST_LIFT, exponent);
  inSpans(0, partition.lines, (from, to) =>
    wasm.guessCells(cells.address, given, generated, factors, from, to),
  );
}

/** For a run that goes on from a saved model: sets the lifts of its new words. `likeness` is by entry, or empty. */
export function guessLifts(
  { rowStarts, columns }: TableShape,
  [given, generated]: readonly Spelled[],
  { lifts, frequency0, frequency1 }: Record<'lifts' | 'frequency0' | 'frequency1', Float32Array>,
  likeness: Uint8Array,
  punctuation: number,
): void {
  visitRows(rowStarts, { from: 0, to: lifts.length }, (f, from, to) => {
    for (let entry = from; entry < to; entry++) {
      const e = columns[entry];
      if (frequency1[f] > 0 && frequency0[e] > 0) continue;
      const kinds = given.kinds[e] | generated.kinds[f];
      lifts[entry] = wasm.guessLift(likeness.at(entry) ?? 0, kinds, punctuation, LEAST_LIFT);
    }
  });
}
