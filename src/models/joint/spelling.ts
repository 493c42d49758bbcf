// How alike two words are spelled, from their longest common subsequence of characters.
import { sharedArray, sharedCopy, withRoom } from '../../arrays/arrays.js';
import type { Vocabulary } from '../../corpus/vocabulary.js';
import type { Context } from '../../em/context.js';
import { defineKernel } from '../../kernels/kernel.js';
import type { Layout } from '../../table/layout.js';
import { overRanges, visitRows, type Range } from '../../table/ranges.js';
import { withoutMarkers } from '../../table/view.js';
import type { Role } from '../../trained/table-counts.js';

/** Words that share less than this are not alike at all. */
const LEAST_SHARED = 0.5;
/** A word's positions are the bits of one integer. Longer words are alike only if they are equal. */
const MOST_CHARACTERS = 30;
const CODE_UNITS = 2 ** 16;

/** For each entry of the table, from 0 for unlike words to 255 for equal ones. */
export async function likenessOf(context: Context, layout: Layout): Promise<Uint8Array> {
  const { rowStarts, columns } = layout.shape;
  const [given, generated] = [spell(layout.given), spell(layout.generated)];
  const likeness = sharedArray(Uint8Array, columns.length);
  await overRanges(
    context,
    columns.length,
    compareRange,
    {},
    {
      rowStarts,
      columns,
      likeness,
      givenStarts: given.starts,
      givenText: given.text,
      givenLetters: given.letters,
      generatedStarts: generated.starts,
      generatedText: generated.text,
      generatedLetters: generated.letters,
    },
  );
  return likeness;
}

/**
 * Without accents, which differ between languages more than the letters under them do. A word's
 * `letters` have a bit for each of its characters, modulo 32.
 */
function spell(
  words: Vocabulary,
): Record<'starts' | 'letters', Uint32Array> & { text: Uint16Array } {
  const letters = sharedArray(Uint32Array, words.size);
  const starts = sharedArray(Uint32Array, words.size + 1);
  let text = new Uint16Array(1024);
  for (let id = 1; id < words.size; id++) {
    const word = withoutMarkers(words.word(id))
      .normalize('NFD')
      .replace(/[\u0300-\u036f]/g, '');
    text = withRoom(text, starts[id] + word.length);
    for (let k = 0; k < word.length; k++) {
      text[starts[id] + k] = word.charCodeAt(k);
      letters[id] |= 1 << word.charCodeAt(k);
    }
    starts[id + 1] = starts[id] + word.length;
  }
  return { starts, letters, text: sharedCopy(text) };
}

type Spelled = Record<'rowStarts' | 'columns' | `${Role}${'Starts' | 'Letters'}`, Uint32Array> &
  Record<`${Role}Text`, Uint16Array> & { likeness: Uint8Array };

export const compareRange = defineKernel('compare-range', (range: Range, arrays: Spelled) => {
  const { columns, likeness, givenStarts, givenText, generatedStarts, generatedText } = arrays;
  const { givenLetters, generatedLetters } = arrays;
  const positionsOf = new Int32Array(CODE_UNITS);
  visitRows(arrays.rowStarts, range, (f, from, to) => {
    const word = generatedText.subarray(generatedStarts[f], generatedStarts[f + 1]);
    const short = word.subarray(0, MOST_CHARACTERS);
    short.forEach((unit, k) => (positionsOf[unit] |= 1 << k));
    const letters = generatedLetters[f];
    for (let entry = from; entry < to; entry++) {
      const e = columns[entry];
      const start = givenStarts[e];
      const end = givenStarts[e + 1];
      // The extra character in the divisor keeps short words from matching by chance.
      const divisor = word.length + end - start + 1;
      // Each letter that only one word has is a character that they do not share.
      const mostShared = Math.min(
        word.length - bitCount(letters & ~givenLetters[e]),
        end - start - bitCount(givenLetters[e] & ~letters),
      );
      if (2 * mostShared <= LEAST_SHARED * divisor) continue;
      const equal = end - start === word.length && startsWith(givenText, start, word);
      const share = equal
        ? 1
        : (2 * commonLength(positionsOf, short.length, givenText, start, end)) / divisor;
      likeness[entry] = (255 * Math.max(0, share - LEAST_SHARED)) / (1 - LEAST_SHARED);
    }
    for (const unit of short) positionsOf[unit] = 0;
  });
  return {};
});

/** The longest common subsequence by bit vectors: each zero bit of `row` is one shared character. */
function commonLength(
  positionsOf: Int32Array,
  length: number,
  text: Uint16Array,
  start: number,
  end: number,
): number {
  const all = (1 << length) - 1;
  let row = all;
  for (let k = start; k < end; k++) {
    const matches = row & positionsOf[text[k]];
    row = ((row + matches) | (row - matches)) & all;
  }
  return bitCount(all & ~row);
}

function startsWith(text: Uint16Array, start: number, word: Uint16Array): boolean {
  return word.every((unit, k) => unit === text[start + k]);
}

function bitCount(bits: number): number {
  const twos = (bits - ((bits >>> 1) & 0x55555555)) | 0;
  const fours = ((twos & 0x33333333) + ((twos >>> 2) & 0x33333333)) | 0;
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
