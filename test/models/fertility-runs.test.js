import { expect, test } from 'vitest';
import { Aligner, evaluate } from '../../src/index.js';
import { fertilitiesOf } from '../../src/models/fertility/fertilities.js';
import { clusterWords } from '../../src/models/fertility/word-classes.js';
import { classLikelihood } from '../reference/fertility.js';
import { range } from '../reference/table.js';
import { folderWith, jsonLines } from '../support/cli.js';
import { linksIn, pairsIn, syntheticCorpus } from '../support/synthetic.js';
import { split, train } from '../support/train.js';

const { text, gold } = syntheticCorpus({ pairs: 300, words: 100, longest: 14 });
const PAIRS = pairsIn(text).map((pair) => pair.map((side) => side.split(' ')));
const WHOLE = { partitionCells: 2 ** 20 };

test('exchange clustering finds the parts of speech of a small grammar', () => {
  const kinds = [
    [1, 2],
    [3, 4, 5],
    [6, 7, 8, 9],
  ];
  const sentence = (k) =>
    [0, 1, 2, 0, 1].map((kind, at) => kinds[kind][(k * k + (k >> at)) % kinds[kind].length]);
  const words = [0, ...range(200).flatMap((k) => [...sentence(k), 0])];
  const classOf = clusterWords.compute({ words: 11, count: 3 }, Uint32Array.from(words));
  const found = kinds.map((kind) => [...new Set(kind.map((word) => classOf[word]))]);
  expect(found.flat().sort()).toEqual([2, 3, 4]);
  expect(classOf[10]).toBe(0);
});

test('no word can go to a class that makes the text more likely', () => {
  const words = [0, ...range(400).map((k) => ((k * k * k + (k >> 2)) % 31) % 17), 0];
  const classOf = clusterWords.compute({ words: 17, count: 4 }, Uint32Array.from(words));
  const others = range(16, 1).flatMap((word) =>
    range(4, 2).map((other) => classLikelihood(words, classOf.with(word, other))),
  );
  expect(Math.max(...others)).toBeCloseTo(classLikelihood(words, classOf), 5);
});

test('both directions have the same classes, however the corpus is cut', async () => {
  const options = { model: 'ibm4', direction: 'both', iterations: 0, ibm3Iterations: 0 };
  const [whole, cut] = [
    await train(PAIRS, options, WHOLE),
    await train(PAIRS, options, { partitionCells: 10_000 }),
  ];
  expect(new Set(whole.parameters.forward.givenClasses).size).toBeGreaterThan(40);
  expect(cut.parameters.reverse.generatedClasses).toEqual(whole.parameters.forward.givenClasses);
});

test.each(['ibm3', 'ibm4'])('%s learns that one word makes two and another none', async (model) => {
  const lines = range(600).map((k) => {
    const [a, b] = [k % 5, 5 + (k % 7)];
    return k % 2
      ? `s${a} not s${b} ||| t${a} ne pas t${b}`
      : k % 4
        ? `s${a} does s${b} ||| t${a} t${b}`
        : `s${a} s${b} ||| t${a} t${b}`;
  });
  const { parameters, links } = await train(
    split('not does ||| ne pas', ...lines),
    { model },
    WHOLE,
  );
  const [not, does] = [1, 2].map((id) => [
    ...fertilitiesOf(parameters.forward, Uint32Array.of(id)),
  ]);
  expect([not, does].map((row) => row.indexOf(Math.max(...row)))).toEqual([2, 0]);
  expect(links[2]).toBe('0-0 1-1 1-2 2-3');
});

test.each(['ibm3', 'ibm4'])('%s rises in likelihood, and finds the links', async (model) => {
  const { measurements, links } = await train(PAIRS, { model, prior: 0 }, WHOLE);
  const own = measurements.filter(({ stage }) => stage === model).map(({ objective }) => objective);
  expect(own).toHaveLength(4);
  expect(own).toEqual(own.toSorted((a, b) => a - b));
  const sure = linksIn(gold).map((found) => ({ sure: found }));
  expect(evaluate(linksIn(`${links.join('\n')}\n`), sure).aer).toBeLessThan(10);
});

test("long pairs keep the HMM's links and scores, and are counted in a warning", async () => {
  const { call } = folderWith({ corpus: text });
  const run = (length) =>
    call(`align -i corpus -q --model ibm3 --iterations 0 --scores --climb-length ${length}`);
  const [some, none] = [await run(10), await run(1)];
  const isLong = PAIRS.map((pair) => pair.some(({ length }) => length > 10));
  const [mixed, hmm] = [some, none].map(({ stdout }) => stdout.split('\n'));
  expect(isLong.map((_, k) => mixed[k] === hmm[k])).toEqual(isLong);
  const count = isLong.filter(Boolean).length;
  expect(some.stderr).toContain(`the HMM aligns ${count} pairs with a side over --climb-length 10`);
  expect((await run(100)).stderr).toBe('');
});

test('one word against many, and many against one, get links and finite scores', async () => {
  const many = range(90)
    .map((k) => `w${k}`)
    .join(' ');
  const { call } = folderWith({ corpus: `${text}a ||| ${many}\n${many} ||| a\n` });
  const { stdout } = await call('align -i corpus --model ibm4 --symmetrize union --scores --jsonl');
  for (const { links, forward, reverse } of jsonLines(stdout).slice(-2)) {
    expect(links.length).toBeGreaterThanOrEqual(45);
    expect([forward, reverse].every(Number.isFinite)).toBe(true);
  }
});

test.each(['ibm3', 'ibm4'])(
  'a saved %s goes on with new text, and keeps what it knew',
  async (model) => {
    const { call, path } = folderWith({ corpus: text, more: 'new words ||| mots nouveaux\n' });
    const first = await call(`align -i corpus --model ${model} --save m`);
    expect((await call('align -i more --from m --save n')).status).toBe(0);
    const [before, after] = await Promise.all(['m', 'n'].map((name) => Aligner.load(path(name))));
    const ofFirstWord = ({ trained }) =>
      fertilitiesOf(trained.parameters.forward, Uint32Array.of(1));
    ofFirstWord(before).forEach((p, phi) => expect(ofFirstWord(after)[phi]).toBeCloseTo(p, 2));
    const sure = linksIn(first.stdout).map((found) => ({ sure: found }));
    expect(evaluate(linksIn((await call('apply n -i corpus')).stdout), sure).aer).toBeLessThan(1);
  },
);
