import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { start } from '../support/cli.js';
import { FORWARD, GOLDS, studyFiles, sweepFolder, untimed } from '../support/studies.js';

const FLAGS = `${FORWARD} --lambda 2,4,8 ${GOLDS}`;

test('a killed sweep goes on from its checkpoint, to the same results', async () => {
  // The second run is the worse, and only halving can end it.
  const runs = JSON.stringify([{ lambda: 8 }, { lambda: 0, iterations: 1_000_000 }]);
  const { path, read, sweep, runFolders } = sweepFolder({ runs });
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
  const [resumed, fresh] = [await sweep(ending), await sweep(ending, 'fresh')];
  expect(resumed.stderr).toContain(
    `run 2 of 2 (iterations=1000000 λ=0) goes on from iteration ${saved}\n`,
  );
  expect(resumed.stderr).toContain('1 run had already finished');
  expect(untimed(resumed.results)).toEqual(untimed(fresh.results));
  expect(read('out/best.links')).toBe(read('fresh/best.links'));
});

test('a second sweep trains only what is new or damaged', async () => {
  const { sweep, runFolders } = sweepFolder();
  const first = await sweep(FLAGS);
  const second = await sweep(FLAGS);
  expect(second.stderr).toBe('sweeping 3 runs\n3 runs had already finished\n');
  expect(second.results).toEqual(first.results);

  writeFileSync(`${runFolders()[0]}/log`, 'not a record, though long enough to be one');
  const wider = await sweep(FLAGS.replace('2,4,8', '2,4,8,16'));
  expect(wider.stderr).toMatch(/log is damaged.*redoing its run[^]*2 runs had already finished/);
  expect(untimed(wider.results.filter(({ run }) => run < 4))).toEqual(untimed(first.results));
});

test('a failed run does not sink the others, and is tried again', async () => {
  const { path, run, results, sweep, runFolders } = sweepFolder();
  const whole = await sweep(FLAGS);
  const [blocked] = runFolders();
  for (const made of [...runFolders(), path('out/best.links')]) rmSync(made, { recursive: true });
  writeFileSync(blocked, '');

  const { status, stdout, stderr } = await run(`sweep -i corpus --out out ${FLAGS}`);
  expect(status).toBe(1);
  expect(stderr).toMatch(/warning: run \d of 3 \(λ=\d\) failed: cannot .*\n[^]*1 of 3 runs failed/);
  expect(stdout).toMatch(/done\n.*done\n.*failed\n/);
  expect(results().filter(({ error }) => error)).toHaveLength(1);
  expect(existsSync(path('out/best.links'))).toBe(true);

  rmSync(blocked);
  expect(untimed((await sweep(FLAGS)).results)).toEqual(untimed(whole.results));
});

test('a folder of other gold, another corpus or another format is refused, and kept', async () => {
  const { read, write, run, sweep } = sweepFolder({ other: `a ||| b\n${studyFiles().corpus}` });
  await sweep(FLAGS);
  const before = read('out/results.jsonl');
  const refusal = async (args) => (await run(`sweep --out out -q ${args}`)).stderr;
  expect(await refusal(`-i other ${FLAGS}`)).toMatch(/a sweep of another corpus\nGive --out/);
  expect(await refusal(`-i corpus ${FORWARD} --gold test`)).toMatch(/with other gold links/);
  write('out/state/sweep.json', '{"format":2}');
  expect(await refusal(`-i corpus ${FLAGS}`)).toMatch(/has format 2, and this .* format 1/);
  expect(read('out/results.jsonl')).toBe(before);
});
