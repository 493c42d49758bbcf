import { cpSync, existsSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { folderWith, jsonLines, ROOT, start } from '../support/cli.js';
import { FORWARD, GOLDS, studyFiles, sweepFolder, untimed } from '../support/studies.js';

const FLAGS = `${FORWARD} --lambda 2,4,8 ${GOLDS}`;
const KEPT_GOLDS = '--gold dev.gold --test-gold test.gold';

test('a killed sweep goes on from its checkpoint, to the same results', async () => {
  // The second run is the worse, and only halving can end it.
  const runs = JSON.stringify([{ lambda: 8 }, { lambda: 0, iterations: 1_000_000 }]);
  const { path, read, callSweep, runFolders } = sweepFolder({ runs });
  const flags = `${FORWARD} --runs runs ${GOLDS} --threads 1`;
  const args = `sweep -i corpus --out out ${flags} --checkpoint-every 0`.split(' ');
  const { child, stderr, result } = start(args, { cwd: path() });
  onTestFinished(() => child.kill('SIGKILL'));
  const savedSteps = () =>
    runFolders().flatMap((run) =>
      readdirSync(run).flatMap((n) => /^checkpoint-(\d+)/.exec(n)?.[1] ?? []),
    );
  while (!stderr().includes('finished run 1') || savedSteps().length === 0) {
    expect(child.exitCode).toBe(null);
    await setTimeout(5);
  }
  child.kill('SIGKILL');
  await result;

  const saved = Math.max(...savedSteps());
  const ending = `${flags} --halving ${saved + 10}`;
  const [resumed, fresh] = [await callSweep(ending), await callSweep(ending, 'fresh')];
  expect(resumed.stderr).toContain(
    `run 2 of 2 (iterations=1000000 λ=0) goes on from iteration ${saved}\n`,
  );
  expect(resumed.stderr).toContain('1 run had already finished');
  expect(untimed(resumed.results)).toEqual(untimed(fresh.results));
  expect(read('out/best.links')).toBe(read('fresh/best.links'));
});

test('a second sweep trains only what is new or damaged', async () => {
  const { callSweep, runFolders } = sweepFolder();
  const first = await callSweep(FLAGS);
  const second = await callSweep(FLAGS);
  expect(second.stderr).toBe('sweeping 3 runs\n3 runs had already finished\n');
  expect(second.results).toEqual(first.results);

  writeFileSync(`${runFolders()[0]}/log`, 'not a record, though long enough to be one');
  const wider = await callSweep(FLAGS.replace('2,4,8', '2,4,8,16'));
  expect(wider.stderr).toMatch(/log is damaged.*redoing its run[^]*2 runs had already finished/);
  expect(untimed(wider.results.filter(({ run }) => run < 4))).toEqual(untimed(first.results));
});

test('a failed run does not sink the others, and is tried again', async () => {
  const { path, call, results, callSweep, runFolders } = sweepFolder();
  const whole = await callSweep(FLAGS);
  const [blocked] = runFolders();
  for (const made of [...runFolders(), path('out/best.links')]) rmSync(made, { recursive: true });
  writeFileSync(blocked, '');

  const { status, stdout, stderr } = await call(`sweep -i corpus --out out ${FLAGS}`);
  expect(status).toBe(1);
  expect(stderr).toMatch(/warning: run \d of 3 \(λ=\d\) failed: cannot .*\n[^]*1 of 3 runs failed/);
  expect(stdout).toMatch(/done\n.*done\n.*failed\n/);
  expect(results().filter(({ error }) => error)).toHaveLength(1);
  expect(existsSync(path('out/best.links'))).toBe(true);

  rmSync(blocked);
  expect(untimed((await callSweep(FLAGS)).results)).toEqual(untimed(whole.results));
});

test('a folder of other gold, another corpus or another format is refused, and kept', async () => {
  const { read, write, call, callSweep } = sweepFolder({
    other: `a ||| b\n${studyFiles().corpus}`,
  });
  await callSweep(FLAGS);
  const before = read('out/results.jsonl');
  const refusal = async (args) => (await call(`sweep --out out -q ${args}`)).stderr;
  expect(await refusal(`-i other ${FLAGS}`)).toMatch(/a sweep of another corpus\nGive --out/);
  expect(await refusal(`-i corpus ${FORWARD} --gold test`)).toMatch(/with other gold links/);
  write('out/state/sweep.json', '{"format":2}');
  expect(await refusal(`-i corpus ${FLAGS}`)).toMatch(/has format 2, which needs a newer lexalign/);
  expect(read('out/results.jsonl')).toBe(before);
});

test('with other partitions, the scores are kept and the links are made anew', async () => {
  const { callSweep } = sweepFolder();
  const first = await callSweep(FLAGS);
  const second = await callSweep(`${FLAGS} --partition-cells 500 --threads 1`);
  expect(second.stderr).toMatch(/other --partition-cells[^]*3 runs had already[^]*decoding with/);
  expect(second.results).toEqual(first.results);
});

/** A copy of the kept folder, and the sweep that made it, with every option spelled out. */
function keptSweep() {
  const folder = folderWith();
  cpSync(join(ROOT, 'test/formats/sweep-1'), folder.path(), { recursive: true });
  const kept = jsonLines(folder.read('results.jsonl'));
  const runs = [...new Map(kept.map(({ run, options }) => [run, options])).values()];
  folder.write('runs', JSON.stringify(runs));
  async function sweep(flags = '') {
    const ran = await folder.call(`sweep -i corpus.txt ${KEPT_GOLDS} --runs runs --out .${flags}`);
    expect(ran.status, ran.stderr).toBe(0);
    return { ...ran, results: jsonLines(folder.read('results.jsonl')) };
  }
  return { ...folder, kept, sweep };
}

test('a folder of format 1 is reported from what it holds, without training a run', async () => {
  const { kept, read, sweep } = keptSweep();
  const { stdout, stderr, results } = await sweep(' --halving');
  expect(stderr).not.toMatch(/\bfinished run/);
  // The seconds too, which no new run would repeat.
  expect(results).toMatchObject(kept);
  const [best] = kept.toSorted((a, b) => a.dev.aer - b.dev.aer);
  expect(stdout.split('\n')[1]).toContain(best.dev.aer.toFixed(2));
  expect(read('report.html')).toContain(`<dd>${best.dev.aer.toFixed(2)}</dd>`);
  expect(read('best.links')).toMatch(/^((\d+-\d+ ?)+\n){16}$/);
});

test('a later release keeps the finished runs, under any name, and starts the others again', async () => {
  const { kept, path, read, write, sweep } = keptSweep();
  write('state/sweep.json', read('state/sweep.json').replace(/("release": )".*"/, '$1"0.0.1"'));
  for (const [k, name] of readdirSync(path('state')).entries()) {
    if (!name.startsWith('run-')) continue;
    write(`state/${name}/checkpoint-3`, 'tables in an earlier layout');
    renameSync(path(`state/${name}`), path(`state/run-${String(k).padStart(16, '0')}`));
  }
  const { stderr, results } = await sweep();
  expect(stderr.match(/warning.*/g)).toEqual([expect.stringContaining('by lexalign 0.0.1')]);
  expect(stderr.match(/finished run \d/g)).toEqual(['finished run 3']);
  const { run: finished } = kept.find(({ iteration }) => iteration === 4);
  const rowsOf = (rows) => rows.filter(({ run }) => run === finished);
  expect(rowsOf(results)).toMatchObject(rowsOf(kept));
  expect(results).toHaveLength(3 * 5);
  expect((await sweep()).stderr).toBe('sweeping 3 runs\n3 runs had already finished\n');
});

test('a second sweep in a folder that is in use is refused, and the first goes on', async () => {
  const { path, run } = sweepFolder();
  const args = `sweep -i corpus --out out ${FLAGS} --iterations 1000000`;
  const both = [0, 1].map(() => start(args.split(' '), { cwd: path() }));
  onTestFinished(() => both.forEach(({ child }) => child.kill('SIGKILL')));
  const refused = await Promise.race(both.map(({ result }) => result));
  expect([refused.status, refused.stderr]).toEqual([
    1,
    expect.stringContaining('out is in use by another sweep'),
  ]);
  expect(both.filter(({ child }) => child.exitCode === null)).toHaveLength(1);
  for (const { child } of both) child.kill('SIGKILL');
  await Promise.all(both.map(({ result }) => result));
  expect((await run(`sweep -i corpus --out out ${FLAGS}`)).status).toBe(0);
});
