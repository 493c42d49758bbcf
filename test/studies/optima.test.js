import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BlockStore } from '../../src/runtime/arrays/block-store.js';
import { readCorpus } from '../../src/text/corpus/read-corpus.js';
import { wordFacts } from '../../src/tools/studies/optima/coupled.js';
import solve from '../../src/tools/studies/optima/solver-thread.js';
import { call, folderWith, jsonLines, ROOT } from '../support/cli.js';
import { studyFiles } from '../support/studies.js';
import { corpora, split, train } from '../support/train.js';

/** Only `c` and `d` are coupled. */
const LINES = ['a b ||| x y', 'a c d ||| x z w', 'b ||| y', 'a ||| x'];
const TEXT = `${LINES.join('\n')}\n`;

async function optima(flags, files = { corpus: TEXT }) {
  const { status, stdout, stderr } = await folderWith(files).call(
    `optima -i corpus --json ${flags}`,
  );
  expect(status, stderr).toBe(0);
  return { ...JSON.parse(stdout), stderr };
}

test('a word is coupled when another occurs in exactly its sentences', async () => {
  await fc.assert(
    fc.asyncProperty(corpora({ maxLength: 4, maxPairs: 4 }), async (pairs) => {
      const text = { pairs: pairs.map((pair) => pair.map((tokens) => tokens.join(' '))) };
      const corpus = await readCorpus(text, new BlockStore(), { partitionCells: 30 });
      const words = [...new Set(pairs.flatMap(([source]) => source))];
      const where = (word) => pairs.map(([source]) => source.includes(word)).join();
      const expected = words.map((a) =>
        Number(words.some((b) => a !== b && where(a) === where(b))),
      );
      expect([...(await wordFacts(corpus, 'source')).coupled]).toEqual([0, ...expected]);
    }),
  );
});

test("the linear program finds cosine 0 on the paper's example", async () => {
  const corpus = 'short sentence ||| phrase courte\n';
  const found = await optima('--method lp --no-null', { corpus });
  expect(found).toMatchObject({ coupled: 100, nonUnique: 100, leastCosine: 0, unconverged: 0 });
  const [one, other] = found.ambiguous[0].translations.flat();
  expect([one.word, other.word].sort()).toEqual(['courte', 'phrase']);
  expect([one.probability, other.probability]).toEqual([1, 1]);
});

test('a program without a solution is an error that names what each method found', () => {
  const equation = {
    starts: Int32Array.of(0, 1),
    indices: Int32Array.of(0),
    values: Float64Array.of(1),
  };
  expect(() =>
    solve({ ...equation, known: Float64Array.of(-1), costs: Float64Array.of(1) }),
  ).toThrow(
    /no optimum \(ipm: status infeasible; simplex: status infeasible\); use --method random/,
  );
});

test.each(['lp', 'random'])('--method %s moves only the coupled words', async (method) => {
  const corpus = `${TEXT}c too long to train on ||| x q\n`;
  const found = await optima(`--method ${method} --no-null --max-length 3`, { corpus });
  expect(found).toMatchObject({ nonUnique: 50, nonUniqueCoupled: 100, nonUniqueOthers: 0 });
  expect(found.ambiguous.map(({ word }) => word).sort()).toEqual(['c', 'd']);
  expect(found.cumulative.at(-1)).toEqual({ cosine: 1, all: 100, coupled: 100, others: 100 });
});

test('with β under 1, every start reaches the same table', async () => {
  const found = await optima('--model convex --beta 0.8 --direction reverse');
  expect(found).toMatchObject({ coupled: 50, nonUnique: 0, leastCosine: 1, stderr: '' });
});

const EXAMPLE = readFileSync(join(ROOT, 'examples/en-fr.txt'), 'utf8').split('\n');

test.each([
  [40, '--tolerance 1e-2', /says nothing of the optima: EM stopped early; lower --tolerance/],
  [40, '--iterations 3', /says nothing of the optima: EM stopped early; raise --iterations/],
  [40, '--prune 0.05', /says nothing of the optima: pruning/],
  [8, '--smoothing 0.01', /has one optimum, since --smoothing .* EM stopped early/],
  [8, '--tolerance 1e-6', /has more than one optimum/],
  [8, '--tolerance 0', /has more than one optimum/],
])('%d lines with %s tell an early stop from several optima', async (lines, flags, verdict) => {
  const input = `${EXAMPLE.slice(0, lines).join('\n')}\n`;
  expect((await call(`optima -i - --trials 4 ${flags}`, { input })).stdout).toMatch(verdict);
});

test.each([
  ['--model ibm1', 1, true],
  ['--null-weight 2', 1, false],
  ['--model convex --beta 1 --alpha d', 1, false],
  ['--model ibm1', 100_001, false],
])('with %s on %d lines, --method lp is advised only if it works', async (flags, lines, works) => {
  const input = 'a b ||| x\n'.repeat(lines);
  const { stdout } = await call(`optima -i - --trials 2 ${flags}`, { input });
  expect(stdout).toContain(works ? 'Try more --trials, or --method lp.' : 'Try more --trials.');
  const { status } = await call(`optima -i - --method lp ${flags}`, { input });
  expect(status === 0).toBe(works);
});

test('cosines and held-out likelihoods follow from the tables of the seeds', async () => {
  const held = ['a d new ||| x w', 'b ||| z unseen y'];
  const files = { corpus: TEXT, held: `${held.join('\n')}\n` };
  const flags = '--trials 3 --seed 7 --iterations 4 --held-out held --floor 0.001';
  const found = await optima(flags, files);
  expect(found.stderr).toMatch(/warning: 4 of 4 runs did not converge in 4 iterations/);

  const tableOf = async (start) => {
    const { t } = await train(split(...LINES), { model: 'ibm1', iterations: 4, ...start });
    const entries = new Map([...t.entries()].map(([e, f, value]) => [`${e} ${f}`, value]));
    return (e, f) => entries.get(`${e} ${f}`) ?? 0;
  };
  const tables = await Promise.all([7, 8, 9].map((seed) => tableOf({ init: 'random', seed })));
  const sum = (values) => values.reduce((a, b) => a + b);
  const dot = (e, s, t) => sum([...'xyzw'].map((f) => s(e, f) * t(e, f)));
  const cosine = (e, s, t) => dot(e, s, t) / Math.sqrt(dot(e, s, s) * dot(e, t, t));
  const least = (e) => Math.min(...tables.flatMap((s) => tables.map((t) => cosine(e, s, t))));
  expect(found.leastCosine).toBeCloseTo(Math.min(...[...'abcd'].map(least)), 5);
  expect(found.nonUnique).toBe(25 * [...'abcd'].filter((e) => least(e) < 0.95).length);

  const ofToken = (t, source, f) =>
    Math.log(sum(['', ...source].map((e) => Math.max(0.001, t(e, f)))) / (source.length + 1));
  const likelihood = (t) =>
    sum(split(...held).flatMap(([source, target]) => target.map((f) => ofToken(t, source, f))));
  const values = tables.map(likelihood);
  const mean = sum(values) / 3;
  expect(found.heldOut).toMatchObject({
    floor: 0.001,
    mean: expect.closeTo(mean, 5),
    stdev: expect.closeTo(Math.sqrt(sum(values.map((x) => (x - mean) ** 2)) / 2), 5),
    uniformLead: expect.closeTo(likelihood(await tableOf({})) - Math.max(...values), 5),
  });
});

test.each(['ibm1', 'convex --beta 0.8'])(
  'under %s, the AERs are those of ordinary runs, before and after the HMM',
  async (model) => {
    const files = studyFiles({ pairs: 400 });
    const flags = `--model ${model} --trials 2 --iterations 3 --gold test --hmm-iterations 2`;
    const found = await optima(`${flags} --threads 2`, files);
    expect(await optima(`${flags} --threads 1`, files)).toEqual(found);

    const { call, read } = folderWith(files);
    const sweep = 'sweep -i corpus --out . --init uniform,random --seed 1,2 --direction forward';
    for (const [spread, options, last] of [
      [found.aer, `--model ${model} --iterations 3`, 3],
      [found.hmmAer, `--model hmm --first-stage ${model} --warmup 3 --iterations 2`, 5],
    ]) {
      await call(`${sweep} --test-gold test --threads 1 ${options}`);
      const ends = jsonLines(read('results.jsonl')).filter(({ iteration }) => iteration === last);
      const [uniform, ...random] = ends.map((row) => row.test.aer);
      expect(spread).toMatchObject({ uniform, min: Math.min(...random), max: Math.max(...random) });
    }
  },
);

test.each([
  ['--method lp', 1, /too large for --method lp.* at line 21\nUse --method random/],
  ['--trials 1000 --memory 1', 1, /1,000 trials do not fit in memory.* lower --trials/],
  ['--method lp --model convex', 2, /needs --beta 1; use --method random/],
  ['--method lp --trials 5', 2, /--trials needs --method random/],
  ['--max-length 5', 1, /every pair is longer than --max-length 5/],
  ['--floor 0.1', 2, /--floor needs --held-out/],
  ['--model hmm', 2, /studies ibm1 and convex, not hmm/],
  ['--direction both', 2, /studies one table/],
])('optima %s is refused', async (flags, expected, message) => {
  const words = Array.from({ length: 100 }, (_, k) => `w${k}`).join(' ');
  const input = `${words} ||| ${words}\n`.repeat(25);
  const { status, stdout, stderr } = await call(`optima -i - ${flags}`, { input });
  expect([status, stdout]).toEqual([expected, '']);
  expect(stderr).toMatch(message);
});
