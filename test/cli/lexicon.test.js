import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { train } from '../../src/index.js';
import { readDictionary } from '../../src/aligner/dictionary-file.js';
import { sum } from '../reference/table.js';
import { folderWith, ROOT } from '../support/cli.js';
import { linksIn, pairsIn, syntheticCorpus } from '../support/synthetic.js';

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
  expect(forward.Neighbour).toEqual(forward.neighbour.map((own, k) => ({ ...own, count: k })));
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
  ['moses', 'x a 0.666667\ny a 0.333333\n"z =1+1 1\nx NULL 0.5\ny NULL 0.25\n"z NULL 0.25\n'],
])('--format %s has the layout that its reader expects', async (format, expected) => {
  const { call } = folderWith({ corpus: 'a ||| x x y\n=1+1 ||| "z\n' });
  await call('align -i corpus --model ibm1 --no-null --save m');
  expect((await call(`lexicon m --format ${format}`)).stdout).toBe(expected);
});

const { text } = syntheticCorpus({ pairs: 300, words: 500 });

test('fast_align -f finds our links with the table of loglinear', async () => {
  const { call } = folderWith({ text });
  const flags = '--model loglinear --direction forward --lambda 4 --no-learn-lambda --save m';
  const ours = linksIn((await call(`align -i text ${flags}`)).stdout);
  await call('lexicon m --format fast_align -o table');
  const forced = (await call('fast_align -i text -d -f table')).stdout;
  const theirs = linksIn(forced.replace(/.*\|\|\|(.*)\|\|\|.*/g, '$1'));
  const tokens = pairsIn(text).flatMap(([, target]) => target.split(' '));
  expect(ours.flat().length).toBeLessThan(tokens.length - 100);
  expect(theirs.map((links) => links.length)).toEqual(ours.map((links) => links.length));
});

test.each(['joint', 'loglinear', 'hmm'])(
  'Moses finds all that it looks up, under %s',
  async (model) => {
    const { call } = folderWith({ text });
    const links = linksIn((await call(`align -i text --model ${model} --save m`)).stdout);
    for (const [from, direction] of ['forward', 'reverse'].entries()) {
      const { stdout, stderr } = await call(`lexicon m --format moses --direction ${direction}`);
      const rows = stdout.match(/.+/g).map((line) => line.split(' '));
      const known = new Set(rows.filter(([, , p]) => p > 0).map(([t, s]) => `${t} ${s}`));
      const wanted = pairsIn(text).flatMap((pair, line) => {
        const [given, words] = [from, 1 - from].map((side) => pair[side].split(' '));
        return [
          ...words.map((word) => `${word} NULL`),
          ...links[line].map((link) => `${words[link[1 - from]]} ${given[link[from]]}`),
        ];
      });
      expect([wanted.filter((pair) => !known.has(pair)), known.size, stderr]).toEqual([
        [],
        rows.length,
        '',
      ]);
      const ofNull = rows.filter(([, word]) => word === 'NULL');
      expect(sum(ofNull.map(([, , p]) => Number(p)))).toBeCloseTo(1, 3);
      if (from === 0) expect(ofNull[0][0]).toBe('um');
    }
  },
);

test.each([
  ['', ' --top 1', '--top'],
  ['', ' --min-probability 0.1', '--min-probability'],
  [' --prune 0.01', '', "the model's --prune"],
])('pruning for Moses with%s%s gets a warning, and spares NULL', async (training, flags, cause) => {
  const { call } = folderWith({ corpus: 'a ||| x y\vy\n' });
  await call(`align -i corpus --model ibm1 --save m${training}`);
  const { stdout, stderr } = await call(`lexicon m --format moses${flags}`);
  expect(stderr).toContain(`warning: ${cause} leaves pairs out`);
  expect(stdout).toContain('x NULL 0.5\ny\vy NULL 0.5\n');
});

test('a lexicon with ||| for a word reads back', async () => {
  const { call, path } = folderWith({ s: 'a\n|||\n', t: 'x\ny\n' });
  await call('align -s s -t t --model ibm1 --save m');
  await call('lexicon m -o lexicon');
  expect((await readDictionary(path('lexicon')))[1]).toEqual(['|||', 'y', 1]);
});

const EXAMPLE = readFileSync(join(ROOT, 'examples/en-fr.txt'), 'utf8').replace(/^the/gm, 'The');

test.each(['joint', 'joint --direction reverse', 'hmm'])(
  'under %s, the counts are those of the links, and --from adds to them',
  async (model) => {
    const { call } = folderWith({ first: EXAMPLE, second: `a zebra ||| un zèbre\n${EXAMPLE}` });
    const counts = {};
    for (const [text, flags] of [
      ['first', `--model ${model} --partition-cells 300`],
      ['second', '--from first.model'],
    ]) {
      const { stdout } = await call(`align -i ${text} ${flags} --save ${text}.model`);
      const pairs = `${text === 'first' ? '' : 'a zebra ||| un zèbre\n'}${EXAMPLE}`.split('\n');
      linksIn(stdout).forEach((links, line) => {
        const [source, target] = pairs[line].split(' ||| ').map((side) => side.split(' '));
        for (const [i, j] of links)
          counts[[source[i], target[j]]] = (counts[[source[i], target[j]]] ?? 0) + 1;
      });
    }
    for (const direction of ['forward', 'reverse']) {
      const { stdout } = await call(
        `lexicon second.model --counts --min-count 1 --min-probability 0 --direction ${direction}`,
      );
      const rows = stdout.match(/.+/g).map((row) => row.split('\t'));
      const found = rows.map(([a, b, , count]) => [
        direction === 'forward' ? [a, b] : [b, a],
        Number(count),
      ]);
      expect(Object.fromEntries(found)).toEqual(counts);
    }
  },
);

test('the library has the counts, and a kept model has them or says that it has none', async () => {
  const entries = (
    await train(
      [
        ['a', 'x'],
        ['a', 'x'],
        ['b', 'y'],
      ],
      { model: 'ibm1', null: false },
    )
  ).lexicon({ minCount: 2 });
  expect([...entries]).toEqual([
    { word: 'a', translations: [{ word: 'x', probability: 1, count: 2 }] },
  ]);
  const listed = (name) =>
    folderWith().call(['lexicon', join(ROOT, 'test/formats/model-4', name), '--counts']);
  expect((await listed('counted.model.gz')).stdout).toMatch(/^dog\tchien\t[\d.]+\t6$/m);
  expect(await listed('joint.model.gz')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('train it again'),
  });
});
