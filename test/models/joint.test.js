import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { evaluate, train as trainAligner } from '../../src/index.js';
import { goldFrom } from '../../src/library/link-lists.js';
import { placesOf } from '../../src/text/links/gold-places.js';
import { joint } from '../../src/models/joint/joint.js';
import { jointReference } from '../reference/joint.js';
import { range } from '../reference/table.js';
import { linksIn, pairsIn, syntheticCorpus } from '../support/synthetic.js';
import { expectCloseLog, sentences, train } from '../support/train.js';

const tinyCorpora = fc.array(
  fc.tuple(
    sentences(['cat', 'cats', 'dog', 'table', 'a', ','], 4),
    sentences(['chat', 'chats', 'table', 'un', ','], 3),
  ),
  { minLength: 1, maxLength: 5 },
);

const settings = fc.record({
  warmup: fc.nat(2),
  iterations: fc.nat(2),
  p0: fc.constantFrom(0.05, 0.3),
  stems: fc.constantFrom('none', '3', '4+1'),
  spelling: fc.constantFrom(0, 0.2),
  wordJumps: fc.boolean(),
  punctuation: fc.constantFrom(0.01, 1),
  nullPower: fc.constantFrom(1, 1.5),
  threshold: fc.constantFrom(0.2, 0.5),
});

async function expectReference(pairs, options, known, sparse) {
  const file = await goldFrom(
    'known',
    known?.map((sure, index) => ({ index, sure })),
  );
  const knownLinks = file && placesOf(file, { lines: pairs.length })[0].gold;
  const actual = await train(
    pairs,
    { model: 'joint', direction: 'both', ...options },
    { knownLinks, partitionCells: sparse ? 1e6 : 30 },
  );
  const { objectives, cells } = jointReference(pairs, { ...options, ...sparse }, known);
  expect(actual.objectives).toHaveLength(objectives.length);
  objectives.forEach((objective, k) =>
    expectCloseLog(1 + actual.objectives[k], 1 + objective, 2e-3),
  );
  cells.forEach((line, k) => {
    for (const { i, j, both } of line) {
      const isKnown = known?.[k].some((link) => link[0] === i && link[1] === j);
      const margin = isKnown ? 1 : (both[0] + both[1]) / 2 - options.threshold;
      if (Math.abs(margin) > 1e-3)
        expect(actual.links[k].split(' ').includes(`${i}-${j}`)).toBe(margin > 0);
    }
  });
}

test('the kernel matches the enumeration of all alignments in both directions', async () => {
  await fc.assert(
    fc.asyncProperty(tinyCorpora, settings, (pairs, options) => expectReference(pairs, options)),
  );
});

test('with known links, it matches the enumeration of the alignments that keep them', async () => {
  const choices = fc.array(fc.array(fc.tuple(fc.nat(), fc.nat()), { maxLength: 3 }), {
    minLength: 5,
  });
  await fc.assert(
    fc.asyncProperty(tinyCorpora, settings, choices, (pairs, options, chosen) => {
      const known = pairs.map(([source, target], k) =>
        [...chosen[k], ...(k === 0 ? [[0, 0]] : [])].map(([i, j]) => [
          i % source.length,
          j % target.length,
        ]),
      );
      return expectReference(pairs, options, known);
    }),
  );
});

test('on a sample, and with small counts left out of the table, it matches the enumeration too', async () => {
  const schedule = vi.spyOn(joint, 'schedule');
  onTestFinished(() => schedule.mockRestore());
  const corpora = tinyCorpora.filter(({ length }) => length > 2);
  await fc.assert(
    fc.asyncProperty(corpora, settings, fc.constantFrom(0, 0.023), (pairs, options, leastCount) => {
      schedule.mockReturnValue([
        { name: 'joint-ibm1', iterations: 1, sample: 2, learnedFrom: 0, leastCount },
        { name: 'joint-hmm', iterations: 1, sample: 2, leastCount },
        { name: 'joint-hmm', iterations: 2, learnedFrom: 2, leastCount },
      ]);
      // A sample is the first line of each half.
      const sample = [pairs[0], pairs[Math.floor(pairs.length / 2)]];
      const sparse = { samples: [sample, sample], leastCount };
      return expectReference(pairs, { ...options, warmup: 1, iterations: 3 }, undefined, sparse);
    }),
  );
});

const { text, gold } = syntheticCorpus({ pairs: 300, words: 150, longest: 14 });
const PAIRS = pairsIn(text);

async function linksOf(pairs, options) {
  const aligner = await trainAligner(pairs, { threads: 1, ...options });
  return (await aligner.align(pairs)).map(({ links }) => links);
}

function respelled(spell) {
  return PAIRS.map((pair, line) =>
    pair.map((side, s) =>
      side.replace(/\S+/g, (word) => spell(Number(word.slice(1)) || 0, s, line)),
    ),
  );
}

const letters = (n, first) =>
  [...String(n)].map((digit) => String.fromCodePoint(first + Number(digit))).join('');

test.each([
  ['one-character words without case', (n, s) => String.fromCodePoint((s ? 0x4e00 : 0xac00) + n)],
  ['characters beyond 16 bits', (n, s) => letters(n, s ? 0x10330 : 0x1e922)],
  ['SentencePiece pieces', (n, s) => (n % 2 ? '▁' : '') + letters(n, s ? 0x430 : 0x61)],
  ['BPE pieces', (n, s) => letters(n, s ? 0x430 : 0x61) + (n % 2 ? '@@' : '')],
])('it aligns %s', async (_, spell) => {
  const links = await linksOf(respelled(spell));
  expect(
    evaluate(
      links,
      linksIn(gold).map((sure) => ({ sure })),
    ).aer,
  ).toBeLessThan(4);
});

test('case changes no link, unless folding is turned off', async () => {
  const lower = respelled((n, s) => letters(n, s ? 0x430 : 0x61));
  const mixed = lower.map((pair, line) =>
    line % 2 ? pair : pair.map((side) => side.toUpperCase()),
  );
  expect(await linksOf(mixed)).toEqual(await linksOf(lower));
  expect(await linksOf(mixed, { foldCase: false })).not.toEqual(await linksOf(lower));
});

test('vowel points change no link, unless the rules for scripts are turned off', async () => {
  const plain = respelled((n, s) => letters(n, s ? 0x5d0 : 0x61));
  const pointed = plain.map(([source, target], line) => [
    source,
    target.replace(/\S/g, (letter) => letter + String.fromCharCode(0x5b0 + (line % 12))),
  ]);
  expect(await linksOf(pointed)).toEqual(await linksOf(plain));
  expect(await linksOf(pointed, { scriptRules: false })).not.toEqual(await linksOf(plain));
});

test('a word is not linked to the punctuation that often goes with it', async () => {
  const pairs = PAIRS.map(([source, target], line) =>
    line % 3 ? [source, target] : [`${source} ${line % 2 ? 'and' : `w${line}`}`, `${target} ;`],
  );
  const toPunctuation = async (options) =>
    (await linksOf(pairs, options)).flatMap((links, line) =>
      links.filter(([, j]) => pairs[line][1].split(' ')[j] === ';'),
    ).length;
  expect(await toPunctuation({ punctuation: 1 })).toBeGreaterThan(50);
  expect(await toPunctuation()).toBe(0);
});

test.each(['%', '％', '&', '§', '$'])(
  '%s is linked to the word that it stands for',
  async (sign) => {
    const pairs = PAIRS.map((pair, line) =>
      line % 3 ? pair : [`${pair[0]} ${sign} .`, `${pair[1]} word .`],
    );
    const lexicon = [...(await trainAligner(pairs, { threads: 1 })).lexicon({ top: 1 })];
    expect(lexicon.find(({ word }) => word === sign).translations[0].word).toBe('word');
  },
);

test('a higher threshold keeps a subset of the links', async () => {
  const [low, high] = await Promise.all(
    [0.1, 0.9].map((threshold) => linksOf(PAIRS, { threshold })),
  );
  high.forEach((links, line) => expect(low[line]).toEqual(expect.arrayContaining(links)));
  expect(high.flat().length).toBeLessThan(low.flat().length);
});

test('a single direction gives each of its generated words one link at most', async () => {
  for (const [direction, side] of [
    ['forward', 1],
    ['reverse', 0],
  ]) {
    const lines = await linksOf(PAIRS, { direction });
    expect(lines.flat().length).toBeGreaterThan(1000);
    for (const links of lines)
      expect(new Set(links.map((link) => link[side])).size).toBe(links.length);
  }
});

test('a pair of 1,000 tokens does not underflow', async () => {
  const words = range(1000).map((k) => 1 + ((k * 7) % 47));
  const long = ['s', 't'].map((side) => words.map((word) => side + word).join(' '));
  const links = (await linksOf([...PAIRS, long])).at(-1);

  expect(links).toEqual(words.map((_, k) => [k, k]));
});

test('a corpus of nothing but long pairs is learned', async () => {
  const pairs = range(12).map((line) => {
    const words = range(400).map((k) => ((k * (line + 1)) % 401) % (150 + 20 * line));
    return [words.map((n) => letters(n, 0x61)), words.map((n) => letters(n, 0x430))];
  });
  const { objectives } = await train(pairs, { model: 'joint', direction: 'both', iterations: 0 });
  expect(objectives.at(-1)).toBeGreaterThan(objectives[0] + 10);
});

test('stems follow the size of the corpus, and the saved options say so', async () => {
  const stemsOf = async (pairs) =>
    (await trainAligner(pairs, { warmup: 0, iterations: 0, sample: 'all' })).options.stems;
  expect(await stemsOf(PAIRS)).toBe('5+4+3');
  expect(await stemsOf(range(25_000).map((k) => [`a${k % 5000}`, 'x']))).toBe('4');
  expect(await stemsOf(range(25_000).map((k) => [`a${k % 50}`, 'x']))).toBe('none');
});
