import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyExpDigamma } from '../../src/runtime/kernels/math.js';
import { wasm } from '../../src/runtime/kernels/wasm.js';
import { resolveOptions } from '../../src/models/registry.js';
import * as reference from '../reference/independent.js';
import { range } from '../reference/table.js';
import { pairsIn, syntheticCorpus } from '../support/synthetic.js';
import { corpora, expectSameRun, train } from '../support/train.js';

const anyOf = fc.constantFrom;
const common = { null: fc.boolean(), iterations: fc.nat(3) };

test.each([
  ['ibm1', 'a Dirichlet prior', { prior: anyOf(0.1, 0.5, 2) }],
  [
    'ibm1',
    "Moore's changes",
    {
      init: anyOf('uniform', 'llr'),
      smoothing: anyOf(0.01, 1),
      vocabularySize: anyOf(10, 1000),
      nullWeight: anyOf(0.5, 1, 4),
    },
  ],
  ['ibm2', 'any warm-up', { warmup: fc.nat(2) }],
  [
    'diagonal',
    'its ε rules',
    { lambda: anyOf(0, 3, 12), nullWeight: anyOf(0.1, 1), epsilon: anyOf(1e-12, 0.0713, 0.917) },
  ],
  [
    'loglinear',
    'its prior, its λ and a warm-up on or off',
    {
      lambda: anyOf(0, 4),
      learnLambda: fc.boolean(),
      p0: anyOf(0.08, 0.3),
      prior: anyOf(0, 0.3),
      warmup: anyOf(0, 2),
    },
  ],
])('%s matches its reference with %s', async (model, _, settings) => {
  await fc.assert(
    fc.asyncProperty(corpora(), fc.record({ ...common, ...settings }), async (pairs, options) => {
      const expected = reference[`${model}Reference`](pairs, options);
      expectSameRun(await train(pairs, { model, ...options }), expected);
    }),
  );
});

test.each([4, 40])(
  'loglinear with λ = %d matches its reference on long rows and sentences',
  async (lambda) => {
    const pairs = pairsIn(syntheticCorpus({ pairs: 40, words: 12, longest: 40 }).text).map((pair) =>
      pair.map((side) => side.split(' ')),
    );
    const options = {
      null: true,
      iterations: 2,
      lambda,
      learnLambda: true,
      p0: 0.08,
      prior: 0.3,
      warmup: 0,
    };
    const actual = await train(
      pairs,
      { model: 'loglinear', ...options },
      { partitionCells: 2 ** 24 },
    );
    expectSameRun(actual, reference.loglinearReference(pairs, options));
  },
);

test('the closed forms of Z and its derivative equal the plain sums, λ = 0 included', () => {
  const length = fc.integer({ min: 1, max: 60 });
  const lambdas = anyOf(0, 1e-9, 1e-5, 1e-3, 0.1, 4, 100);
  fc.assert(
    fc.property(lambdas, length, length, fc.nat(), (lambda, l, m, position) => {
      const j = 1 + (position % m);
      wasm.freeAll();
      const sums = wasm.newDiagonalSums(lambda);
      const actual = { z: wasm.diagonalZ(sums, j, l, m), slope: wasm.diagonalSlope(sums) };
      const expected = reference.plainSums(lambda, j, l, m);
      expect(actual.z / expected.z).toBeCloseTo(1, 9);
      expect(actual.slope / actual.z).toBeCloseTo(expected.slope / expected.z, 9);
    }),
    { numRuns: 1000 },
  );
});

test('exp ψ is right to 5 digits', () => {
  const points = [0.02, 0.1, 0.5, 1, 2.5, 10, 1e3, 1e9];
  const values = Float32Array.from(points);
  applyExpDigamma(values);
  points.forEach((x, k) => expect(values[k] / Math.exp(reference.digamma(x))).toBeCloseTo(1, 4.5));
  expect(values[3]).toBeCloseTo(0.5614594836, 6); // e^−γ
});

test('diagonal merges with grow unless told otherwise', () => {
  expect(resolveOptions({ model: 'diagonal' }).symmetrize).toBe('grow');
});

test('a prior and smoothing cannot be combined', () => {
  expect(() => resolveOptions({ model: 'ibm1', prior: 1, smoothing: 1 })).toThrow(/exclude/);
});

test('the objective holds for a word so frequent that its product of scores would underflow', async () => {
  const pairs = range(5000).map((k) => [['a'], [k % 2 ? 'x' : 'y']]);
  const options = { model: 'ibm1', null: false, iterations: 1 };
  const { objectives } = await train(pairs, options, { partitionCells: 2 ** 24 });
  expect(objectives.at(-1)).toBeCloseTo(Math.log(1 / 2), 5);
});

test('of two positions that are equally near the diagonal, the first gets the link', async () => {
  const lengths = range(30).map((k) => k + 2);
  const pairs = lengths.map((l) => [Array(l).fill('a'), Array(2 * l).fill('x')]);
  const { links } = await train(pairs, { model: 'loglinear', null: false, iterations: 0 });
  const expected = (l) => range(2 * l).map((j) => `${Math.max(0, (j - 1) >> 1)}-${j}`);
  expect(links).toEqual(lengths.map((l) => expected(l).join(' ')));
});

test('so does it when they are four positions apart, which puts them in one lane', async () => {
  const lengths = range(30).map((k) => k + 6);
  const cases = lengths.flatMap((l) => range(l - 4).map((i) => ({ l, i })));
  const marked = (l, word, ...places) => range(l).map((k) => (places.includes(k) ? word : 'other'));
  const pairs = [
    ...cases.map(({ l, i }) => [marked(l, 'a', i, i + 4), marked(l, 'x', i + 2)]),
    ...range(1000).map(() => [['a'], ['x']]),
  ];
  const { links } = await train(pairs, {
    model: 'loglinear',
    null: false,
    lambda: 3,
    learnLambda: false,
  });
  cases.forEach(({ i }, k) => expect(links[k].split(' ')).toContain(`${i}-${i + 2}`));
});

test('the largest λ links each token to the nearest position', async () => {
  const pairs = [[Array(7).fill('a'), Array(3).fill('x')]];
  const options = { model: 'convex', alpha: 'd', beta: 1, lambda: 1e9, iterations: 0 };
  expect((await train(pairs, { ...options, null: false })).links).toEqual(['1-0 4-1 6-2']);
});
