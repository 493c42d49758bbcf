import { expect, test } from 'vitest';
import { built, folderWith, jsonLines } from '../support/cli.js';
import { syntheticCorpus } from '../support/synthetic.js';

const { Pace } = built('cli/pace.js');
const { alignFiles } = built('src/commands/align-files.js');
const { localTrainer } = built('src/aligner/local-trainer.js');
const { resolveOptions } = built('src/models/registry.js');

test('a line of progress has the phase, its pairs a second and the time left', () => {
  const pace = new Pace();
  const reports = [
    [0, 'reading', 0, 0],
    [10, 'reading', 1_234_567, 0.25],
    [40, 'indexing', 0, undefined],
    [50, 'iteration 1 of 2', 0, 0],
    [70, 'iteration 1 of 2', 1000, 0.1],
    [150, 'aligning', 0, 0.5],
    [200, 'aligning', 5000, 0.75],
  ];
  expect(
    reports.map(([seconds, name, pairs, share]) => pace.describe({ name, pairs, share }, seconds)),
  ).toEqual([
    'reading',
    'reading: 123,000 pairs/s, 30 s left to read',
    'indexing',
    'iteration 1 of 2',
    'iteration 1 of 2: 50 pairs/s, 3 min left',
    'aligning: 2 min left',
    'aligning: 100 pairs/s, 50 s left',
  ]);
});

test('a pipe has no known end, so its line counts the pairs', () => {
  const pace = new Pace();
  pace.describe({ name: 'reading', pairs: 0 }, 0);
  expect(pace.describe({ name: 'reading', pairs: 5000 }, 2)).toBe(
    'reading: 5,000 pairs, 2,500 pairs/s',
  );
});

test("a run goes through its phases, and an update's share of the work follows its pairs", async () => {
  const { path } = folderWith({ text: syntheticCorpus({ pairs: 1000 }).text });
  const ends = new Map();
  await alignFiles({
    ...{ text: { input: path('text') }, output: path('links'), partitionCells: 20_000 },
    options: resolveOptions({ sample: 100, warmup: 1, iterations: 2 }),
    trainer: localTrainer(1),
    onPhase: ({ name, pairs, share }) => ends.set(name, [pairs, share]),
  });
  expect([...ends]).toEqual([
    ['reading', [1000, 1]],
    ['indexing', [0, undefined]],
    ['iteration 1 of 3, on a sample', [100, 100 / 1300]],
    ['iteration 2 of 3, on a sample', [100, 200 / 1300]],
    ['iteration 3 of 3, on a sample', [100, 300 / 1300]],
    ['aligning', [1000, 1]],
  ]);
});

test("the default model's log has a line of scores for each iteration, and no objectives", async () => {
  const { call, read } = folderWith(syntheticCorpus({ pairs: 50 }));
  const align = 'align -i text --warmup 1 --iterations 1 --metrics log';
  expect((await call(align)).stderr).not.toMatch(/objective|forward/);
  const { stderr } = await call(`${align} --gold gold`);
  const rows = jsonLines(read('log')).filter(({ direction }) => direction === 'both');
  expect(rows.at(-1)).toMatchObject({ iteration: 2, objective: expect.any(Number) });
  expect(stderr.match(/^iteration \d+( \w+)?: \w+ \S+/gm)).toEqual(
    rows.map(({ iteration, aer }) => `iteration ${iteration}: aer ${aer.toFixed(2)}`),
  );
});
