import { mkdirSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { MODELS } from '../../src/models/registry.js';
import { jsonLines } from '../support/cli.js';
import { FORWARD, GOLDS, studyFiles, sweepFolder, untimed } from '../support/studies.js';

const commandIn = (stdout) => /^lexalign (align .*)$/m.exec(stdout)[1];

test("each run's objectives and scores are those of its own align", async () => {
  const { call, read, callSweep } = sweepFolder(studyFiles({ pairs: 400 }));
  const shared = '--model convex --iterations 2 --partition-cells 20000';
  const { results } = await callSweep(`${shared} --beta 1-dice,1-d --threads 2 ${GOLDS}`);
  for (const [beta, role, gold] of [
    ['1-dice', 'dev', 'dev@-50'],
    ['1-d', 'test', 'test'],
  ]) {
    await call(`align -i corpus ${shared} --beta ${beta} --threads 1 --gold ${gold} --metrics log`);
    const own = results.filter(({ options }) => options.beta === beta);
    expect(own.map((row) => ({ ...row, ...row[role] }))).toMatchObject(
      jsonLines(read('log')).map((row) => ({ ...row, seconds: expect.any(Number) })),
    );
  }
});

test('the best run and iteration are chosen on dev, whatever test says', async () => {
  const diagonal = studyFiles().test.replace(/(\d+)-\d+/g, '$1-$1');
  const { call, read, callSweep } = sweepFolder({ test: diagonal });
  const flags = `${FORWARD} --alpha 1,d --lambda 2,64 --null true,false --iterations 8 ${GOLDS}`;
  const { results, stdout } = await callSweep(flags);
  const [best] = results.toSorted((a, b) => a.dev.aer - b.dev.aer);
  expect(best).not.toBe(results.toSorted((a, b) => a.test.aer - b.test.aer)[0]);
  expect(stdout.split('\n')[1].trim().split(/ +/).slice(0, 2)).toEqual(['1', String(best.run)]);
  expect(commandIn(stdout)).toContain(`--iterations ${best.iteration} `);
  const scored = await call('eval --gold dev@-50 out/best.links --json');
  expect(JSON.parse(scored.stdout)).toEqual(best.dev);
  expect((await call(commandIn(stdout))).stdout).toBe(read('out/best.links'));
});

test.each([
  ...MODELS.filter(({ options }) => options.warmup).map(({ name }) => `--model ${name} --warmup 2`),
  '--model joint --stems none',
  '--model hmm --warmup 30 --tolerance 0.2 --choose-by f',
])('the command printed for %s scores what the table says', async (flags) => {
  const { call, read, callSweep } = sweepFolder();
  const { stdout } = await callSweep(`${flags} --iterations 3 ${GOLDS}`);
  const again = await call(`${commandIn(stdout)} --gold dev@-50`);
  expect(again.stdout).toBe(read('out/best.links'));
  const [, iteration, aer] = [...again.stderr.matchAll(/^iteration (\d+)\b.* aer (\S+)/gm)].at(-1);
  expect(stdout.split('\n')[1]).toMatch(new RegExp(` ${iteration} +${aer} `));
});

test('without dev gold it chooses nothing, and says why', async () => {
  const runs = JSON.stringify([{ beta: 0.5 }, { model: 'ibm1', 'null-weight': 2 }]);
  const { path, callSweep } = sweepFolder({ runs });
  const { stdout, results } = await callSweep('--model convex --runs runs --by-iteration');
  expect(stdout).toMatch(/objectives under different α or β.* cannot be compared/);
  expect(stdout).toMatch(/^objective\niteration +model=convex +model=ibm1\n +0 /);
  expect(stdout).not.toMatch(/rank|lexalign align/);
  expect(results.at(-1).options).toMatchObject({ model: 'ibm1', nullWeight: 2 });
  expect(readdirSync(path('out')).sort()).toEqual(['report.html', 'results.jsonl', 'state']);
});

test('halving keeps the better half at iterations 2, 4 and 8, and changes no score', async () => {
  const { callSweep, runFolders } = sweepFolder();
  const flags = `${FORWARD} --alpha d --lambda 0,1,2,4,8,64 --iterations 12 ${GOLDS}`;
  const { results } = await callSweep(`${flags} --halving`);
  const runs = [1, 2, 3, 4, 5, 6].map((number) => results.filter(({ run }) => run === number));
  const bestBy2 = (rows) => Math.min(...rows.slice(0, 3).map(({ dev }) => dev.aer));
  const reached = runs.toSorted((a, b) => bestBy2(a) - bestBy2(b)).map((r) => r.at(-1).iteration);
  expect(reached.slice(0, 3).sort((a, b) => a - b)).toEqual([4, 8, 12]);
  expect(reached.slice(3)).toEqual([2, 2, 2]);
  for (const run of runFolders()) expect(readdirSync(run)).toEqual(['log']);

  const whole = await callSweep(flags, 'whole');
  const shared = whole.results.filter(({ run, iteration }) => iteration < runs[run - 1].length);
  expect(untimed(results)).toEqual(untimed(shared));
  expect((await callSweep(`${flags} --halving`, 'whole')).results).toEqual(shared);
});

test.each([
  ['--out out --lambda 1:100 --iterations 1:11', 2, /1,100 runs, and a sweep's limit is 1,000/],
  ['--out out --halving', 2, /--halving needs --gold/],
  ['--out out --runs dev', 2, /dev is not JSON/],
  ['--out dev', 1, /cannot write in dev: it is not a folder/],
  ['--out taken --gold taken/best.links', 2, /would overwrite another file/],
])('sweep %s is refused before it starts', async (flags, expected, message) => {
  const { call, list, path, write, read } = sweepFolder();
  mkdirSync(path('taken'));
  write('taken/best.links', read('test'));
  const { status, stderr } = await call(`sweep -q -i corpus --model convex ${flags}`);
  expect([status, list()]).toEqual([expected, ['corpus', 'dev', 'taken', 'test']]);
  expect(stderr).toMatch(message);
});
