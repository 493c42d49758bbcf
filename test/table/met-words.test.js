import { expect, test } from 'vitest';
import { meetWords } from '../../src/table/met-words.js';
import { Vocabulary, wordIn } from '../../src/text/corpus/vocabulary.js';

function wordsFrom(first, count) {
  const vocabulary = new Vocabulary();
  for (let k = first; k < first + count; k++) vocabulary.add(Buffer.from(`${k}`));
  return vocabulary.toArrays();
}

test('words get the ids of the model and table at hand, whatever the thread has met before', () => {
  const batches = [
    ['a', 1, 50],
    ['a', 30, 50],
    ['b', 30, 50],
    ['a', 1, 70_000],
    ...[1, 2, 3, 4, 1].map((k) => ['a', 50_000 * k, 60_000]),
  ];
  for (const [model, first, count] of batches) {
    const met = meetWords(model, 'source', wordsFrom(first, count));
    for (const table of ['words', 'stems']) {
      const offset = model.charCodeAt(0) + table.charCodeAt(0);
      const ids = met.idsIn(table, (words, word) => offset + Number(wordIn(words, word)));
      expect(ids).toHaveLength(count + 1);
      expect(ids.findIndex((id, k) => id !== (k && offset + first + k - 1))).toBe(-1);
    }
  }
});

test('a word that comes again is not looked up again', () => {
  const asked = [];
  const idOf = (words, word) => asked.push(wordIn(words, word));
  for (const first of [1, 2]) meetWords('c', 'target', wordsFrom(first, 2)).idsIn('words', idOf);
  expect(asked).toEqual(['1', '2', '3']);
});
