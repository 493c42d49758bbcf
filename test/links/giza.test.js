import { expect, test } from 'vitest';
import { gizaLines } from '../../src/text/links/giza.js';
import { folderWith, jsonLines } from '../support/cli.js';
import { syntheticCorpus } from '../support/synthetic.js';

const { text } = syntheticCorpus({ pairs: 100, words: 50, longest: 8 });
const numbersIn = (a3) =>
  a3.split('\n').flatMap((line, k) => (k % 3 === 0 && line ? Number(/\d+/.exec(line)) : []));
const upTo = (length) => Array.from({ length }, (_, k) => k + 1);

test('a pair has its header, its target, and each source word with its positions', () => {
  const pair = {
    given: ['not', 'so'],
    generated: ['ne', 'le', 'pas'],
    links: [
      [0, 0],
      [0, 2],
    ],
  };
  expect(gizaLines(7, { ...pair, logProbability: Math.log(2.5) - 400 * Math.LN10 })).toBe(
    '# Sentence pair (7) source length 2 target length 3 alignment score : 2.5000e-400\n' +
      'ne le pas \n' +
      'NULL ({ 2 }) not ({ 1 3 }) so ({ }) \n',
  );
});

test('both directions, read back and merged, are the links of one run', async () => {
  const odd = '({ }) # ||| # Sentence pair (1) NULL\n';
  const { call, read } = folderWith({ corpus: `no bars\n${odd}${text}a |||\n` });
  const { stdout } = await call('align -i corpus --model ibm4 --save m');
  await call('align -i corpus --model ibm4 --direction forward --format giza -o f');
  await call('apply m -i corpus --direction reverse --format giza -o r');
  expect(await call('symmetrize f r')).toMatchObject({ stdout, stderr: '' });
  expect(read('f')).toContain('\n# Sentence pair (1) NULL \n');
  expect(read('r').split('\n')[4]).toBe('({ }) # ');
  await call('apply m -i corpus --format giza -o both');
  expect((await call('symmetrize both both --reverse-order source-target')).stdout).toBe(stdout);
});

test.each(['align --model ibm1 --iterations 1', 'apply m'])(
  '%s numbers the pairs through each file, over batches and shards',
  async (command) => {
    const long = `${'w'.repeat(3000)} ||| ${'é'.repeat(1000)}\n`;
    const { call, read } = folderWith({ a: long.repeat(1000), b: text });
    await call('align -i b --model ibm1 --save m');
    const { stdout } = await call(`${command} -i a b --format giza`);
    expect(numbersIn(stdout)).toEqual(upTo(1100));
    expect(stdout.split('\n').at(2998)).toBe(`${'é'.repeat(1000)} `);
    await call(`${command} -i a b --format giza --out-dir out`);
    expect(['a', 'b'].map((name) => numbersIn(read(`out/${name}.links`)))).toEqual(
      [1000, 100].map(upTo),
    );
  },
);

test('--scores gives the header the probability of the generated side', async () => {
  const { call } = folderWith({ corpus: text });
  const command = 'align -i corpus --model hmm --direction reverse --scores --format';
  const [{ reverse }] = jsonLines((await call(`${command} jsonl`)).stdout);
  const [, length, score] = /target length (\d+) .*: (.*)/.exec(
    (await call(`${command} giza`)).stdout,
  );
  expect(Math.log(score) / length).toBeCloseTo(reverse, 3);
});

test('raw text is written as the tokens that the links refer to', async () => {
  const { call } = folderWith({ corpus: 'Yes, sir. ||| Oui, monsieur.\n' });
  const secondLine = async (flags) =>
    (await call(`align -i corpus --tokenize --format giza${flags}`)).stdout.split('\n')[1];
  expect(await secondLine('')).toBe('Oui , monsieur . ');
  expect(await secondLine(' --links-over whitespace')).toBe('Oui, monsieur. ');
});

test('--format and --jsonl exclude each other', async () => {
  const { call } = folderWith({ corpus: text });
  expect(await call('align -i corpus --format giza --jsonl')).toMatchObject({ status: 2 });
});
