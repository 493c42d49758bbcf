import { expect, test } from 'vitest';
import { evaluate } from '../../src/index.js';
import { MODELS } from '../../src/models/registry.js';
import { folderWith } from '../support/cli.js';
import { linksIn, pairsIn, syntheticCorpus } from '../support/synthetic.js';
import { split, train } from '../support/train.js';

function corpusOf(settings) {
  const { text, gold } = syntheticCorpus(settings);
  const sure = linksIn(gold).map((links) => ({ sure: links }));
  return {
    text,
    pairs: pairsIn(text).map((pair) => pair.map((side) => side.split(' '))),
    aerOf: ({ links }) => evaluate(linksIn(`${links.join('\n')}\n`), sure).aer,
  };
}

const { text, pairs, aerOf } = corpusOf({ pairs: 600, words: 200, longest: 12 });
const sizeOf = ({ shapes }) => Object.values(shapes)[0].columns.length;
const SETTINGS = { partitionCells: 20_000 };

test.each(MODELS.filter(({ format }) => format.kind === 'dense').map(({ name }) => name))(
  '--prune halves the table of %s, and its links stay good',
  async (model) => {
    const [whole, pruned] = [
      await train(pairs, { model }, SETTINGS),
      await train(pairs, { model, prune: 0.003 }, SETTINGS),
    ];
    expect(sizeOf(pruned)).toBeLessThan(sizeOf(whole) / 2);
    expect(aerOf(pruned)).toBeLessThan(aerOf(whole) + 0.5);
  },
);

test("it drops just the pairs under X, other than NULL's, and leaves the rest as they were", async () => {
  const options = { model: 'convex', iterations: 1 };
  const [whole, pruned] = [
    await train(pairs, options),
    await train(pairs, { ...options, prune: 0.02 }),
  ];
  const NULL = whole.t.entries().next().value[0];
  const expected = [...whole.t.entries()].filter(([e, , t]) => e === NULL || t >= 0.02);
  expect(expected.some(([, , t]) => t < 0.02)).toBe(true);
  expect([...pruned.t.entries()].sort()).toEqual(expected.sort());
});

test("the papers' models keep every pair by default", async () => {
  for (const { name: model } of MODELS.filter(({ name }) => name !== 'joint')) {
    const [before, after] = [
      await train(pairs, { model, iterations: 0 }, SETTINGS),
      await train(pairs, { model, iterations: 12 }, SETTINGS),
    ];
    expect(sizeOf(after), model).toBe(sizeOf(before));
  }
});

test("--prune leaves no pair under X in joint's table, and its links stay good", async () => {
  const leastOf = ({ shapes, parameters }) => {
    const [[name, { rowStarts, columns }]] = Object.entries(shapes);
    const { lifts, linked0, linked1 } = parameters[name];
    const rowOf = (entry) => rowStarts.findLastIndex((start) => start <= entry);
    return Math.min(
      ...lifts.map((lift, k) => lift * Math.max(linked0[columns[k]], linked1[rowOf(k)])),
    );
  };
  const whole = await train(pairs, { model: 'joint' }, SETTINGS);
  const pruned = await train(pairs, { model: 'joint', prune: 0.003 }, SETTINGS);

  expect(leastOf(whole)).toBeLessThan(0.003);
  expect(leastOf(pruned)).toBeGreaterThanOrEqual(0.003);
  expect(aerOf(pruned)).toBeLessThan(aerOf(whole) + 0.5);
});

test.each(MODELS.map(({ name }) => name))(
  '%s stays finite when all its pairs are dropped',
  async (model) => {
    const { objectives, links } = await train(split('a b ||| x y', 'a c b ||| x z y'), {
      model,
      prune: 1,
      null: false,
    });
    expect(objectives.filter((objective) => !Number.isFinite(objective))).toEqual([]);
    expect(links).toHaveLength(2);
  },
);

test.each(['convex', 'joint'])(
  'a pruned %s that is saved gives the links of its training',
  async (model) => {
    const { call } = folderWith({ corpus: text });
    const { stdout } = await call(`align -i corpus --model ${model} --prune 0.01 --save model`);
    expect(stdout).toMatch(/^\d+-\d+/);
    expect((await call('apply model -i corpus')).stdout).toBe(stdout);
  },
);
