import fc from 'fast-check';
import { expect, test } from 'vitest';
import { convexReference } from '../reference/convex.js';
import { NULL, range } from '../reference/table.js';
import { corpora, expectSameRun, split, train } from '../support/train.js';

const settings = fc.record({
  model: fc.constant('convex'),
  alpha: fc.constantFrom('1', 'd'),
  beta: fc.constantFrom(1, 0.8, 0.3, '1-d', '1-dice'),
  lambda: fc.constantFrom(0, 0.5, 4, 16),
  null: fc.boolean(),
  iterations: fc.integer({ min: 0, max: 4 }),
});

test('the kernel matches Figure 3 for every α and β', async () => {
  const property = fc.asyncProperty(corpora(), settings, async (pairs, options) => {
    expectSameRun(await train(pairs, options), convexReference(pairs, options));
  });
  await fc.assert(property, { numRuns: 200 });
});

test('ibm1 is Figure 3 with α = β = 1', async () => {
  await fc.assert(
    fc.asyncProperty(corpora(), async (pairs) => {
      const reference = convexReference(pairs, { alpha: '1', beta: 1, lambda: 0, iterations: 3 });
      expectSameRun(await train(pairs, { model: 'ibm1', iterations: 3 }), reference);
    }),
  );
});

test('each t(·|e) sums to 1, and the objective never falls beyond rounding', async () => {
  const init = fc.constantFrom('uniform', 'random');
  await fc.assert(
    fc.asyncProperty(corpora(), settings, init, async (pairs, options, init) => {
      const iterations = 5 * options.iterations;
      const { t, objectives } = await train(pairs, { ...options, init, iterations });
      for (const e of t.rows.keys()) expect(t.total(e)).toBeCloseTo(1, 6);
      objectives.slice(1).forEach((objective, k) => {
        expect(objective).toBeGreaterThan(objectives[k] - 1e-5);
      });
    }),
  );
});

test('the reverse direction is the forward one on swapped sides, with links still source-target', async () => {
  await fc.assert(
    fc.asyncProperty(corpora(), settings, async (pairs, options) => {
      const reverse = await train(pairs, { ...options, direction: 'reverse' });
      const swapped = await train(
        pairs.map(([source, target]) => [target, source]),
        options,
      );
      expect(reverse.t).toEqual(swapped.t);
      const sorted = (line) => line.split(' ').sort();
      expect(reverse.links.map(sorted)).toEqual(
        swapped.links.map((line) => sorted(line.replace(/(\d+)-(\d+)/g, '$2-$1'))),
      );
    }),
  );
});

test('a tie goes to NULL, and then to the lowest position', async () => {
  const pairs = split('a a a a a a ||| x');
  expect((await train(pairs, { model: 'ibm1' })).links).toEqual(['']);
  expect((await train(pairs, { model: 'ibm1', null: false })).links).toEqual(['0-0']);
  const halfway = split('a a a ||| x x');
  const diagonal = { model: 'convex', alpha: 'd', beta: 1, null: false };
  expect((await train(halfway, diagonal)).links).toEqual(['0-0 2-1']);
});

test.each([1e3, 1e30, 1e300])('λ = %s links along the diagonal, with no NaN', async (lambda) => {
  const pairs = split('a b c ||| x y z', 'b ||| y x z w', 'c a b d e ||| z');
  for (const beta of [1, '1-d']) {
    const options = { model: 'convex', alpha: 'd', beta, lambda, null: false };
    const { t, objectives, links } = await train(pairs, options);
    expect([...t.entries()].every(([, , value]) => value > 0 && value <= 1)).toBe(true);
    expect(objectives.every(Number.isFinite)).toBe(true);
    expect(links).toEqual(['0-0 1-1 2-2', '0-0 0-1 0-2 0-3', '4-0']);
  }
});

test('two words that only occur together still get a count under β = 1 − dice', async () => {
  const pairs = split('a ||| x', 'b ||| y', 'c ||| z');
  const { t, links } = await train(pairs, { model: 'convex', beta: '1-dice' });
  expect(t.get('a', 'x')).toBe(1);
  expect(t.get(NULL, 'x')).toBeCloseTo(1 / 3);
  expect(links).toEqual(['0-0', '0-0', '0-0']);
});

test('random starts reach one optimum with β < 1, and several with β = 1', async () => {
  const pairs = split('short sentence ||| phrase courte');
  const spread = async (beta) => {
    const options = { model: 'convex', beta, init: 'random', null: false, iterations: 200 };
    const runs = await Promise.all(range(5).map((seed) => train(pairs, { ...options, seed })));
    const values = runs.map(({ t }) => t.get('short', 'phrase'));
    return Math.max(...values) - Math.min(...values);
  };
  expect(await spread(0.8)).toBeLessThan(1e-5);
  expect(await spread(1)).toBeGreaterThan(0.1);
});

test('--tolerance stops at the first update that moves no probability by more', async () => {
  const pairs = split('a b ||| x y', 'a c ||| x z', 'b c d ||| y z w');
  const options = { model: 'convex', beta: 0.7 };
  const stopped = await train(pairs, { ...options, iterations: 500, tolerance: 1e-3 });
  const updates = stopped.objectives.length - 1;
  const moveAt = async (k) => {
    const before = await train(pairs, { ...options, iterations: k - 1 });
    const after = await train(pairs, { ...options, iterations: k });
    return Math.max(...[...after.t.entries()].map(([e, f, p]) => Math.abs(p - before.t.get(e, f))));
  };
  expect(await moveAt(updates)).toBeLessThanOrEqual(1e-3);
  expect(await moveAt(updates - 1)).toBeGreaterThan(1e-3);
});
