// How alike the two words of each entry are spelled. See src/kernels/assembly/spelling.ts.
import { withRoom } from '../../arrays/arrays.js';
import { sharedArray, sharedCopy } from '../../arrays/shared-memory.js';
import type { Vocabulary } from '../../corpus/vocabulary.js';
import type { Threads } from '../../threads/threads.js';
import { defineKernel } from '../../kernels/kernel.js';
import { copyAllIn, copyIn, wasm } from '../../kernels/wasm.js';
import { updateInChunks } from '../../table/chunks.js';
import type { Layout } from '../../table/layout.js';
import { overRanges, visitRows, type Range } from '../../table/ranges.js';
import { withoutMarkers } from '../../table/view.js';
import type { Role } from '../../em/table-counts.js';

/** For each entry of the table, from 0 for unlike words to 255 for equal ones. */
export async function likenessOf(threads: Threads, layout: Layout): Promise<Uint8Array> {
  const { rowStarts, columns } = layout.shape;
  const [given, generated] = [layout.given, layout.generated].map(spelledOnce);
  const likeness = sharedArray(Uint8Array, columns.length);
  await overRanges(
    threads,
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

type SpelledWords = Record<'starts' | 'letters', Uint32Array> & { text: Uint16Array };

const spelled = new WeakMap<Vocabulary, SpelledWords>();

/** A table that grows has new pairs of the same words in each iteration. */
function spelledOnce(words: Vocabulary): SpelledWords {
  const found = spelled.get(words) ?? spell(words);
  spelled.set(words, found);
  return found;
}

/**
 * Without accents, which differ between languages more than the letters under them do. A word's
 * `letters` have a bit for each of its characters, modulo 32.
 */
function spell(words: Vocabulary): SpelledWords {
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

const compareRange = defineKernel('compare-range', (range: Range, arrays: Spelled) => {
  const { rowStarts, generatedStarts: starts, generatedLetters: letters } = arrays;
  wasm.freeAll();
  const given = copyAllIn(arrays.givenStarts, arrays.givenLetters, arrays.givenText);
  const spelling = wasm.newSpelling(...given);
  const text = copyIn(arrays.generatedText);
  updateInChunks(range, [arrays.likeness, arrays.columns], ([likeness, columns], start, length) => {
    visitRows(rowStarts, { from: start, to: start + length }, (f, from, to) => {
      wasm.compareRow(
        spelling,
        text + 2 * starts[f],
        starts[f + 1] - starts[f],
        letters[f],
        columns + 4 * (from - start),
        to - from,
        likeness + from - start,
      );
    });
  });
});
