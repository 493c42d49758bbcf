import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { MODELS, resolveOptions } from '../../src/models/registry.js';
import { RunSlots } from '../../src/tools/studies/run-slots.js';
import { axesOf, settingsOf } from '../../src/tools/studies/settings.js';
import { alignCommand, sourceWords } from '../../src/tools/studies/sweep/align-command.js';
import { expandGrids, listValues } from '../../src/tools/studies/sweep/grid.js';
import { has } from '../support/programs.js';

const settings = (...grids) => expandGrids(...grids).runs.map(settingsOf);

describe('a list of values', () => {
  test.each([
    ['0:32:8', [0, 8, 16, 24, 32]],
    ['0.1:0.3:0.1', [0.1, 0.2, 0.3]],
    ['0:5:2', [0, 2, 4]],
    ['1-d, 2:4', ['1-d', 2, 3, 4]],
  ])('%j holds %j', (text, values) => {
    expect(listValues('lambda', text)).toEqual(values);
  });

  test.each(['8:2', '0:8:0', '0:8:-1', 'a:b', '1:2:3:4', '1:'])('%s is not a range', (text) => {
    expect(() => listValues('lambda', text)).toThrow(/--lambda .* is not a rising range/);
  });
});

describe('a grid', () => {
  test('drops the combinations that are the same run', () => {
    const grid = { model: 'convex', alpha: '1,d', beta: '1,1.0', lambda: '4,8,16' };
    const runs = settings(grid).map(({ alpha, lambda }) => `${alpha} ${lambda}`);
    expect(runs).toEqual(['1 undefined', 'd 4', 'd 8', 'd 16']);
    expect(expandGrids(grid).repeats).toBe(8);
  });

  test('gives each model only its own options, and refuses one that no model has', () => {
    const runs = settings({ model: 'ibm1,convex', lambda: '4,8' });
    expect(runs.map(({ model }) => model)).toEqual(['ibm1', 'convex', 'convex']);
    expect(axesOf(runs)).toEqual(['model', 'lambda']);
    expect(axesOf(settings({ model: 'hmm,joint' }))).toEqual(['model']);
    expect(() => settings({ model: 'ibm1', lambda: '4,8' })).toThrow('does not use --lambda');
    expect(() => settings({}, [{ model: 'ibm1', lamda: 4 }])).toThrow('no option named lamda');
  });

  test('takes a list for every option of every model', () => {
    for (const { name: model, options } of MODELS) {
      for (const [name, { default: value }] of Object.entries(options)) {
        if (value === undefined) continue;
        const { runs, repeats } = expandGrids({ model, [name]: `${value},${value}` });
        expect([runs.length, runs[0][name], repeats]).toEqual([1, value, 1]);
      }
    }
  });

  test('warns of an option with no effect, and of runs whose options conflict', () => {
    const grid = { model: 'ibm1', seed: '1,2', prior: '0,0.1', smoothing: '0,0.1' };
    const { runs, warnings } = expandGrids(grid);
    expect(runs).toHaveLength(3);
    expect(warnings).toEqual([
      '--seed has no effect with these options',
      expect.stringMatching(/^left out some runs: --prior and --smoothing/),
    ]);
  });

  test('lays listed runs over the flags', () => {
    const runs = settings({ model: 'convex', lambda: 2 }, [{ lambda: [4, 8] }, {}]);
    expect(runs.map(({ lambda }) => lambda)).toEqual([4, 8, 2]);
  });

  test.each([
    [{ lambda: '0:1e9' }, /limit of 1000 runs/],
    [{ lambda: '1:100', iterations: '1:11' }, /has 1,100 runs, and a sweep's limit is 1,000/],
    [{ lambda: '1:999', iterations: '1:999', seed: '1:999' }, /997,002,999 combinations/],
    [{ beta: '0.5,2' }, /--beta must be .*, not "2"/],
    [{ beta: '0.5,' }, /--beta must be .*, not ""/],
  ])('%j is refused', (grid, message) => {
    expect(() => expandGrids({ model: 'convex', ...grid })).toThrow(message);
  });
});

test.runIf(has('bash')).each(["it's $(echo x); `echo y` *.txt", 'a\nb\u001b[2J\u202e\\', '~/ü'])(
  'a shell reads the file name %j back from a printed command',
  (input) => {
    const options = resolveOptions({ model: 'ibm1', null: false });
    const command = alignCommand(
      sourceWords({ files: { input: [input, 'shard'] }, tokenize: true }),
      options,
      [],
    );
    expect(command).not.toMatch(/[\p{Cc}\p{Cf}]/u);
    const script = `lexalign() { printf '%s|' "$@"; }; ${command}`;
    expect(execFileSync('bash', ['-c', script], { encoding: 'utf8' })).toBe(
      `align|-i|${input}|-i|shard|--tokenize|--model|ibm1|--iterations|5|--no-null|`,
    );
  },
);

test.each([
  [8, 10 ** 9, 8],
  [8, 75_000, 3],
  [8, 1, 1],
])('with room for %i runs and %i bytes, %i advance at once', async (most, bytes, expected) => {
  const slots = new RunSlots(most, bytes);
  let [active, peak] = [0, 0];
  const run = async () => {
    peak = Math.max(peak, ++active);
    slots.weigh({ forward: { t: new Float32Array(1000) } });
    await new Promise(setImmediate);
    active--;
  };
  await Promise.all(Array.from({ length: 20 }, () => slots.use(run)));
  expect(peak).toBe(expected);
});
