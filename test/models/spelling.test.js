import { expect, test } from 'vitest';
import { Vocabulary } from '../../src/text/corpus/vocabulary.js';
import { likenessOf } from '../../src/models/joint/spelling.js';
import { CHUNK_ENTRIES } from '../../src/table/chunks.js';
import { THIS_THREAD } from '../../src/runtime/threads/threads.js';
import { likeness } from '../reference/joint.js';
import { range } from '../reference/table.js';

/** Of every word with every word, by row. */
async function compareAll(words) {
  const vocabulary = new Vocabulary();
  const ids = words.map((word) => vocabulary.add(Buffer.from(word)));
  const shape = {
    rowStarts: Uint32Array.from([0, ...range(ids.length + 1).map((row) => row * ids.length)]),
    columns: Uint32Array.from(ids.flatMap(() => ids)),
  };
  const layout = { shape, given: vocabulary, generated: vocabulary };
  return [...(await likenessOf(THIS_THREAD, layout))];
}

test('likeness follows the longest common subsequence, in rows that cross chunks too', async () => {
  // a and A share a bit in a word's set of letters.
  const words = range(120).map((k) => (k + 1).toString(3).replace(/./g, (digit) => 'aAж'[digit]));
  const expected = words.flatMap((f) => words.map((e) => Math.round(255 * likeness(e, f))));
  expect(expected.length).toBeGreaterThan(CHUNK_ENTRIES);
  expect(await compareAll(words)).toEqual(expected);
});

test('accents do not count, and long words are equal only if they are to the end', async () => {
  expect(await compareAll(['été', 'ete'])).toEqual([255, 255, 255, 255]);
  const long = 'x'.repeat(70);
  expect(await compareAll([`${long}a`, `${long}b`])).toEqual([255, 0, 0, 255]);
});
