import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { train } from '../../src/index.js';
import { sum } from '../reference/table.js';
import { folderWith, ROOT } from '../support/cli.js';
import { pairsIn } from '../support/synthetic.js';

const PAIRS = [
  ...pairsIn(readFileSync(join(ROOT, 'examples/en-fr.txt'), 'utf8')),
  ['The Neighbour', 'Le Voisin'],
];

function asObject(entries) {
  return Object.fromEntries([...entries].map(({ word, translations }) => [word, translations]));
}

test('a model that folds and stems lists words as they were written, either way round', async () => {
  const aligner = await train(PAIRS);
  const forward = asObject(aligner.lexicon({ top: 2 }));
  expect(forward.neighbour.map(({ word }) => word)).toEqual(['voisin', 'Voisin']);
  expect(forward.Neighbour).toEqual(forward.neighbour);
  expect(asObject(aligner.lexicon({ direction: 'reverse' })).cuisine[0].word).toBe('kitchen');
});

test.each(['joint', 'ibm1', 'loglinear'])(
  'each word of %s sums to 1, and keeps its best under any pruning',
  async (model) => {
    const aligner = await train(PAIRS, { model });
    const all = asObject(aligner.lexicon({ minProbability: 0 }));
    const pruned = asObject(aligner.lexicon({ minProbability: 1 }));
    expect(Object.keys(all)).toEqual([...new Set(PAIRS.flatMap(([source]) => source.split(' ')))]);
    for (const [word, translations] of Object.entries(all)) {
      expect(sum(translations.map(({ probability }) => probability))).toBeCloseTo(1, 5);
      expect(pruned[word]).toEqual([translations[0]]);
    }
  },
);

test.each([
  ['tsv', `a\tx\t0.666667\na\ty\t0.333333\n'=1+1\t"""z"\t1\n`],
  ['fast_align', 'a\tx\t-0.405465\na\ty\t-1.09861\n=1+1\t"z\t0\n'],
  ['sockeye', 'a\tx\t-0.405465\na\ty\t-1.09861\n=1+1\t"z\t0\n'],
  ['marian', 'x a 0.666667\ny a 0.333333\n"z =1+1 1\n'],
  ['moses', 'x a 0.666667\ny a 0.333333\n"z =1+1 1\n'],
])('--format %s has the layout that its reader expects', async (format, expected) => {
  const { call } = folderWith({ corpus: 'a ||| x x y\n=1+1 ||| "z\n' });
  await call('align -i corpus --model ibm1 --no-null --save m');
  expect((await call(`lexicon m --format ${format}`)).stdout).toBe(expected);
});
