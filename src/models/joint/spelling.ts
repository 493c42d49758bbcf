// How alike two words are spelled, from their longest common subsequence of characters.
import { sharedArray, sharedCopy, withRoom } from '../../arrays/arrays.js';
import type { Vocabulary } from '../../corpus/vocabulary.js';
import type { Context } from '../../em/context.js';
import { defineKernel } from '../../kernels/kernel.js';
import type { Layout } from '../../table/layout.js';
import { overRanges, visitRows, type Range } from '../../table/ranges.js';
import { withoutMarkers } from '../../table/view.js';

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
      generatedStarts: generated.starts,
      generatedText: generated.text,
    },
  );
  return likeness;
}

/** Without accents, which differ between languages more than the letters under them do. */
function spell(words: Vocabulary): { starts: Uint32Array; text: Uint16Array } {
  const starts = sharedArray(Uint32Array, words.size + 1);
  let text = new Uint16Array(1024);
  for (let id = 1; id < words.size; id++) {
    const word = withoutMarkers(words.word(id))
      .normalize('NFD')
      .replace(/[\u0300-\u036f]/g, '');
    text = withRoom(text, starts[id] + word.length);
    for (let k = 0; k < word.length; k++) text[starts[id] + k] = word.charCodeAt(k);
    starts[id + 1] = starts[id] + word.length;
  }
  return { starts, text: sharedCopy(text) };
}

type Spelled = Record<'rowStarts' | 'columns' | 'givenStarts' | 'generatedStarts', Uint32Array> &
  Record<'givenText' | 'generatedText', Uint16Array> & { likeness: Uint8Array };

export const compareRange = defineKernel('compare-range', (range: Range, arrays: Spelled) => {
  const { columns, likeness, givenStarts, givenText, generatedStarts, generatedText } = arrays;
  const positionsOf = new Int32Array(CODE_UNITS);
  visitRows(arrays.rowStarts, range, (f, from, to) => {
    const word = generatedText.subarray(generatedStarts[f], generatedStarts[f + 1]);
    const short = word.subarray(0, MOST_CHARACTERS);
    short.forEach((unit, k) => (positionsOf[unit] |= 1 << k));
    for (let entry = from; entry < to; entry++) {
      const [start, end] = [givenStarts[columns[entry]], givenStarts[columns[entry] + 1]];
      const shared = commonLength(positionsOf, short.length, givenText, start, end);
      const equal =
        shared === short.length &&
        end > start &&
        end - start === word.length &&
        word.every((unit, k) => unit === givenText[start + k]);
      // The extra character in the divisor keeps short words from matching by chance.
      const share = equal ? 1 : (2 * shared) / (word.length + end - start + 1);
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
  let shared = 0;
  for (let zeros = all & ~row; zeros !== 0; zeros &= zeros - 1) shared++;
  return shared;
}
