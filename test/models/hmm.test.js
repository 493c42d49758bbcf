import fc from 'fast-check';
import { expect, test } from 'vitest';
import { convexReference } from '../reference/convex.js';
import { hmmReference } from '../reference/hmm.js';
import { ibm1Reference, staged } from '../reference/independent.js';
import { range } from '../reference/table.js';
import { expectSameRun, sentences, train } from '../support/train.js';

// Long enough for far jumps both ways, and short enough to enumerate.
const tinyCorpora = fc.array(fc.tuple(sentences('abcde', 9), sentences('vwxyz', 3)), {
  minLength: 1,
  maxLength: 6,
});

const settings = fc.record({
  firstStage: fc.constantFrom('ibm1', 'convex'),
  warmup: fc.nat(2),
  iterations: fc.nat(2),
  null: fc.boolean(),
  p0: fc.constantFrom(0.05, 0.4),
});

test('forward-backward matches the enumeration of all alignments', async () => {
  await fc.assert(
    fc.asyncProperty(tinyCorpora, settings, async (pairs, options) => {
      const warmup = { null: options.null, iterations: options.warmup };
      const first =
        options.firstStage === 'ibm1'
          ? ibm1Reference(pairs, warmup)
          : convexReference(pairs, { ...warmup, alpha: '1', beta: '1-d', lambda: 16 });
      const expected = staged(first, (t) => hmmReference(pairs, t, options));
      expectSameRun(await train(pairs, { model: 'hmm', ...options }), expected);
    }),
  );
});

test('a pair of 1,000 tokens does not underflow', async () => {
  const words = range(1000).map((k) => (k * k) % 47);
  const spell = (ids) => [ids.map((id) => `s${id}`), ids.map((id) => `t${id}`)];
  const pairs = [spell(words), ...range(47).map((id) => spell([id]))];
  const { objectives, links } = await train(pairs, { model: 'hmm', iterations: 8 });
  expect(objectives.every(Number.isFinite)).toBe(true);
  expect(links[0]).toBe(words.map((_, k) => `${k}-${k}`).join(' '));
});

test('the objective holds for a sentence whose probability would underflow', async () => {
  const words = Array.from({ length: 500 }, (_, k) => `x${k}`);
  const options = { model: 'hmm', null: false, warmup: 0, iterations: 0 };
  const { objectives } = await train([[['a'], words]], options);
  expect(objectives[0]).toBeCloseTo(-500 * Math.log(500), 1);
});
