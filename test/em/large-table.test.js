// Tables large enough to be cut into ranges, and slices large enough to be added in bands.
import { expect, test } from 'vitest';
import { sharedArray } from '../../src/arrays/arrays.js';
import { BlockStore } from '../../src/arrays/block-store.js';
import { readCorpus } from '../../src/corpus/read-corpus.js';
import { execute } from '../../src/em/execute.js';
import { IndexedCorpus } from '../../src/em/indexed-corpus.js';
import { runnerWith } from '../../src/em/local-runner.js';
import { Training } from '../../src/em/training.js';
import { resolveOptions } from '../../src/models/registry.js';
import { normalize } from '../../src/table/normalize.js';
import { filled, shrinkingRanges } from '../../src/table/ranges.js';
import { sumByWord } from '../../src/table/sums.js';
import { scrambling } from '../support/runners.js';
import { pairsIn, syntheticCorpus } from '../support/synthetic.js';

const [ROWS, WORDS] = [1001, 1103];
const local = await runnerWith(1);
const shape = {
  rowStarts: new Uint32Array(ROWS + 1).map((_, f) => f * WORDS),
  columns: new Uint32Array(ROWS * WORDS).map((_, entry) => entry % WORDS),
  givenCount: WORDS,
};
const ones = () => new Float64Array(ROWS * WORDS).fill(1);
const distinct = (values) => [...new Set(values)];

test('a row that two ranges share is summed once', async () => {
  expect((await sumByWord({ local }, shape, ones())).map(distinct)).toEqual([[ROWS], [WORDS]]);
});

test.each([0, 1, 2 ** 18 + 1, 13e6, 2 ** 32 - 1])(
  'shrinking ranges cover %i entries',
  (entries) => {
    for (const width of [1, 4, 128]) {
      const ranges = shrinkingRanges(entries, width);
      expect([0, ...ranges.map(({ to }) => to)]).toEqual([
        ...ranges.map(({ from }) => from),
        entries,
      ]);
      expect(ranges.filter(({ from, to }) => from >= to)).toEqual([]);
    }
  },
);

test.each([0, 1 / 4])('every entry is filled with %d', async (value) => {
  const values = await filled({ local }, sharedArray(Float32Array, ROWS * WORDS).fill(9), value);
  expect(distinct(values)).toEqual([value]);
});

test.each([0, 500_000, ROWS * WORDS - 1])(
  'the largest change is found at entry %i',
  async (entry) => {
    const t = new Float32Array(ROWS * WORDS).fill(1 / ROWS);
    t[entry] = 1;
    expect(await normalize({ local }, shape, ones(), t)).toBeCloseTo(1 - 1 / ROWS, 6);
    expect(distinct(t)).toEqual([Math.fround(1 / ROWS)]);
  },
);

test('a word with no count keeps its values, and no other falls to 0', async () => {
  const counts = ones().map((_, entry) => (entry % WORDS === 1 || entry === 2 ? 0 : 1));
  const t = new Float32Array(counts.length).fill(0.5);
  await normalize({ local }, shape, counts, t);
  expect([t[1], t[2]]).toEqual([0.5, Math.fround(1e-20)]);
});

test('a table that ends inside a vector, and does not move, has no change', async () => {
  const small = (length) => ({
    rowStarts: Uint32Array.of(0, length),
    columns: new Uint32Array(length),
    givenCount: 1,
  });
  const t = Float32Array.of(0.25, 0.25, 0.25, 0.25);
  expect(await normalize({ local }, small(4), Float64Array.of(1, 1, 1, 1), t)).toBe(0);
  expect(await normalize({ local }, small(1), Float64Array.of(1), Float32Array.of(1))).toBe(0);
});

test('most counts of the default model end up as exactly 0', async () => {
  const store = new BlockStore();
  const corpus = await readCorpus({ pairs: pairsIn(syntheticCorpus({ pairs: 500 }).text) }, store);
  let counts;
  const run = async (task) => {
    const result = execute(task);
    counts = result.counts0?.slice() ?? counts;
    return result;
  };
  const indexed = new IndexedCorpus(corpus, store, { width: 1, run });
  const training = await Training.start(indexed, { options: resolveOptions({}), golds: [] });
  while (!training.done) await training.step();
  expect(counts.filter((count) => count === 0).length / counts.length).toBeGreaterThan(0.8);
});

test.each([
  { model: 'loglinear', direction: 'forward' },
  { model: 'hmm', direction: 'forward', warmup: 0 },
  { model: 'joint', warmup: 1, stems: 'none', spelling: 0 },
])('$model learns the same bits in whatever order tasks end', async (given) => {
  const { text } = syntheticCorpus({ pairs: 500, words: 1e6, longest: 120 });
  const store = new BlockStore();
  const corpus = await readCorpus({ pairs: pairsIn(text) }, store, { partitionCells: 2 ** 21 });
  const job = { options: resolveOptions({ ...given, iterations: 1 }), golds: [] };
  const learn = async (runner) => {
    const training = await Training.start(new IndexedCorpus(corpus, store, runner), job);
    const objectives = [];
    while (!training.done) objectives.push(...(await training.step()).map((row) => row.objective));
    const arrays = Object.values(training.state.parameters).flatMap(Object.values);
    return { objectives, bytes: Buffer.concat(arrays.map(({ buffer }) => Buffer.from(buffer))) };
  };
  const [plain, scrambled] = [await learn(local), await learn(scrambling(1))];
  const { sliceLengths } = await new IndexedCorpus(corpus, store, local).layout('forward');
  store.close();
  expect(Math.min(...sliceLengths)).toBeGreaterThan(2 ** 17);
  expect(scrambled.objectives).toEqual(plain.objectives);
  expect(scrambled.bytes.equals(plain.bytes)).toBe(true);
});
