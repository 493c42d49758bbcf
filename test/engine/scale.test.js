import { expect, test } from 'vitest';
import { range } from '../reference/table.js';
import { folderWith, jsonLines } from '../support/cli.js';
import { syntheticCorpus } from '../support/synthetic.js';
import { train } from '../support/train.js';

test('any number of threads gives the same links and the same objectives', async () => {
  const { run, read } = folderWith({ corpus: syntheticCorpus({ pairs: 3000 }).text });
  const results = [];
  for (const threads of [1, 2, 7]) {
    const flags = `--model convex --partition-cells 40000 --threads ${threads} --metrics log`;
    const { stdout } = await run(`align -i corpus ${flags}`);
    results.push({ stdout, objectives: jsonLines(read('log')).map((row) => row.objective) });
  }
  expect(results[0].stdout.split('\n')).toHaveLength(3001);
  expect(results[1]).toEqual(results[0]);
  expect(results[2]).toEqual(results[0]);
});

test('many threads print no warning', async () => {
  const { run } = folderWith({ corpus: syntheticCorpus({ pairs: 1000 }).text });
  const flags = '--model ibm1 --iterations 1 --partition-cells 5000 --threads 12 --quiet';
  const { stdout, stderr } = await run(`align -i corpus ${flags}`);
  expect(stdout.split('\n')).toHaveLength(1001);
  expect(stderr).toBe('');
});

test('more words and lines than 16 bits can number are aligned like any others', async () => {
  // NULL and "the" meet every word, so their rows outgrow 16-bit ranks too.
  const pairs = range(140_000).map((k) => [
    [`a${k}`, 'the'],
    ['le', `x${k}`],
  ]);
  const options = { model: 'ibm1', null: false, iterations: 3 };
  const { links, t } = await train(pairs, options, { partitionCells: 2 ** 25 });
  expect(new Set(links)).toEqual(new Set(['0-1 1-0']));
  expect(t.get('a139999', 'x139999')).toBeCloseTo(t.get('a0', 'x0'), 6);
});

test('a pair at the limit of 4,096 tokens is aligned', async () => {
  const side = (letter) => range(4096).map((k) => `${letter}${k % 7}`);
  const options = {
    model: 'convex',
    alpha: 'd',
    beta: 1,
    lambda: 1e4,
    iterations: 1,
    maxLength: 4096,
  };
  const { links } = await train([[side('a'), side('x')]], options);
  expect(links).toEqual([
    range(4096)
      .map((k) => `${k}-${k}`)
      .join(' '),
  ]);
});
