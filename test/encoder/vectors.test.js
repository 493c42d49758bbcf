import { describe, expect, onTestFinished, test } from 'vitest';
import { bert } from '../reference/bert.js';
import { built, folderWith } from '../support/cli.js';
import { HAS_RUNTIME, writeEncoder } from '../support/tiny-encoder.js';

const { Encoder } = built('src/encoder/encoder.js');

async function tiny(options, settings) {
  const written = writeEncoder(folderWith().path('tiny'), { words: 200, ...options });
  const encoder = await Encoder.load({ name: 'tiny', folder: written.folder }, settings);
  onTestFinished(() => encoder.close());
  const reference = (words, layers = 2) =>
    bert(
      written,
      ['[CLS]', ...words, '[SEP]'].map((word) => written.pieces.indexOf(word)),
      layers,
    ).slice(1, -1);
  return { encoder, reference };
}

function expectNear(found, expected) {
  expect(found.length).toBe(expected.length);
  expect(Math.max(...expected.map((x, k) => Math.abs(x - found[k])))).toBeLessThan(1e-5);
}

const wordsOf = (count, from = 0) => Array.from({ length: count }, (_, k) => `s${from + k}`);

describe.skipIf(!HAS_RUNTIME)('an encoder', () => {
  test.for([
    ['bert', 'F32', 'words', 2],
    ['bert', 'BF16', 'sentences', 3],
    ['xlm-roberta', 'F16', 'words', 2],
  ])('gives the vectors of a plain %s, from %s, for %s', async ([type, dtype, depth, layers]) => {
    const { encoder, reference } = await tiny({ type, dtype }, { depth });
    const [{ vectors, starts }] = await encoder.encode([['s1', 't7xx', '\u200b', 's1']]);
    expect([...starts]).toEqual([0, 1, 4, 4, 5]);
    expectNear(vectors, reference(['s1', 't7', '##x', '##x', 's1'], layers).flat());
  });

  test('has no special token, drops marks that it cannot read, and gives an unknown word no vector', async () => {
    const { encoder } = await tiny();
    expect(encoder.cutter.cut('[SEP]')).toEqual([5, 3, 6]);
    expect(encoder.cutter.cut('ś1')).toEqual(encoder.cutter.cut('s1'));
    const [{ vectors, width }] = await encoder.encode([['unknown', 's1']]);
    expect(vectors.findIndex((value) => value !== 0)).toBe(width);
  });

  test('encodes a long sentence in windows that overlap', async () => {
    const { encoder, reference } = await tiny({ positions: 18 });
    const [{ vectors }] = await encoder.encode([wordsOf(35)]);
    const kept = [
      reference(wordsOf(16)).slice(0, 14),
      reference(wordsOf(16, 12)).slice(2, 14),
      reference(wordsOf(16, 19)).slice(7),
    ];
    expectNear(vectors, kept.flat(2));
  });

  test('gives a sentence the same bits in any company, and on any threads', async () => {
    const sentences = Array.from({ length: 120 }, (_, k) => wordsOf(k % 2 ? 30 : k % 7, k));
    const together = await (await tiny({}, { threads: 3 })).encoder.encode(sentences);
    const { encoder } = await tiny({}, { threads: 1 });
    for (const [k, sentence] of sentences.entries())
      expect((await encoder.encode([sentence]))[0]).toEqual(together[k]);
  });
});
