// Runs on one machine that are told to stop, or whose checkpoints fail.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { expect, onTestFinished, test } from 'vitest';
import { BIN, folderWith, jsonLines } from '../support/cli.js';
import { Process, until } from '../support/cluster.js';
import { has } from '../support/programs.js';
import { FORWARD, GOLDS, studyFiles, sweepFolder, untimed } from '../support/studies.js';

const ALIGN = 'align -i corpus --model convex --iterations 3';

function begin({ path }, command, prefix) {
  const started = new Process(command.split(' '), { cwd: path(), prefix });
  onTestFinished(() => started.stop());
  return started;
}

/** Its links go to a pipe that nobody reads, so it leaves the checkpoint of its last step. */
async function leaveCheckpoint(folder, command) {
  rmSync(folder.path('pipe'), { force: true });
  execFileSync('mkfifo', [folder.path('pipe')]);
  const first = begin(folder, `${command} -o pipe --checkpoint kept --checkpoint-every 0`);
  await until(() => existsSync(folder.path('kept/checkpoint-4')));
  await first.stop();
}

test.each([
  ['SIGTERM', 143],
  ['SIGINT', 130],
])('%s makes align write a checkpoint long before one is due', async (signal, status) => {
  const folder = folderWith(studyFiles());
  const command = 'align -i corpus --model convex --iterations 1000000 --checkpoint kept';
  const first = begin(folder, command);
  await first.says(/iteration 5 /);
  const stopped = await first.stop(signal);
  expect(stopped.status).toBe(status);
  const [, iteration] = /the same command goes on from iteration (\d+)/.exec(stopped.stderr);
  expect(Number(iteration)).toBeGreaterThan(5);
  await begin(folder, command).says(new RegExp(`going on from iteration ${iteration} in kept`));
});

test.runIf(has('mkfifo')).each(['-i pipe -o links', '-i corpus -o pipe'])(
  'SIGTERM ends align %s while it waits for the other end of the pipe',
  async (flags) => {
    const folder = folderWith(studyFiles());
    execFileSync('mkfifo', [folder.path('pipe')]);
    const before = folder.list();
    const run = begin(folder, `align ${flags} --model ibm1 --save model`);
    if (flags.startsWith('-i pipe')) {
      const silentWriter = await open(folder.path('pipe'), 'w');
      onTestFinished(() => silentWriter.close());
    } else await run.says(/iteration 4 reverse/);
    expect((await run.stop('SIGTERM')).stderr).toContain('stopped by SIGTERM');
    expect([run.child.signalCode, folder.list()]).toEqual(['SIGTERM', before]);
  },
);

test('SIGTERM makes a sweep write a checkpoint, from which it comes to the same results', async () => {
  // On so much text, both runs advance at once.
  const runs = JSON.stringify([{ lambda: 0, iterations: 1_000_000 }, { lambda: 8 }]);
  const folder = sweepFolder({ ...studyFiles({ pairs: 400 }), runs });
  const flags = `${FORWARD} --runs runs ${GOLDS} --threads 2`;
  const first = begin(folder, `sweep -i corpus --out out ${flags}`);
  await first.says(/finished run 2/);
  expect((await first.stop('SIGTERM')).status).toBe(143);
  const [saved] = folder.runFolders().flatMap((run) => readdirSync(run).join().match(/\d+/) ?? []);

  const ending = `${flags} --halving ${Number(saved) + 10}`;
  const [resumed, fresh] = [await folder.callSweep(ending), await folder.callSweep(ending, 'new')];
  expect(resumed.stderr).toContain(`goes on from iteration ${saved}\n`);
  expect(untimed(resumed.results)).toEqual(untimed(fresh.results));
});

test.runIf(has('nohup', 'xz', 'cat'))(
  'under nohup, SIGHUP reaches the whole process group and stops nothing',
  async () => {
    const folder = folderWith(studyFiles());
    const packed = execFileSync('xz', ['-c', folder.path('corpus')]);
    const words = [
      process.execPath,
      BIN,
      ...ALIGN.replace('corpus', '-').split(' '),
      '-o',
      'links',
    ];
    const child = spawn('nohup', words, { cwd: folder.path(), detached: true });
    child.stdin.write(packed.subarray(0, -20));
    const children = () => execFileSync('cat', [`/proc/${child.pid}/task/${child.pid}/children`]);
    const isUnpacking = (pid) =>
      pid && execFileSync('cat', [`/proc/${pid}/cmdline`]).includes('-dc');
    await until(() =>
      Promise.resolve()
        .then(() => isUnpacking(parseInt(children())))
        .catch(() => 0),
    );
    process.kill(-child.pid, 'SIGHUP');
    child.stdin.end(packed.subarray(-20));
    expect(await once(child, 'exit')).toEqual([0, null]);
    expect(folder.read('links')).toBe((await folder.call(ALIGN)).stdout);
  },
);

test.runIf(has('script'))('at a terminal, SIGHUP stops a run, and says so', async () => {
  const folder = folderWith(studyFiles());
  const command = `echo $$ >pid; exec '${process.execPath}' '${BIN}' ${ALIGN}00000 2>log`;
  const child = spawn('script', ['-qec', command, '/dev/null'], { cwd: folder.path() });
  onTestFinished(() => void child.kill('SIGKILL'));
  await until(() => existsSync(folder.path('log')) && folder.read('log').includes('iteration 2'));
  process.kill(Number(folder.read('pid')), 'SIGHUP');
  expect((await once(child, 'exit'))[0]).toBe(129);
  expect(folder.read('log')).toContain('lexalign: stopped by SIGHUP\n');
});

test.runIf(has('mkfifo', 'cat'))(
  'a checkpoint that cannot be written costs only a warning',
  async () => {
    const folder = folderWith(studyFiles());
    mkdirSync(folder.path('kept'));
    execFileSync('mkfifo', [folder.path('pipe')]);
    const flags = '--checkpoint kept --checkpoint-every 0 --metrics pipe';
    const run = begin(folder, `${ALIGN} ${flags}`);
    // It waits for the pipe's reader after its first checkpoint.
    await until(() => existsSync(folder.path('kept/checkpoint-1')));
    renameSync(folder.path('kept'), folder.path('gone'));
    spawn('cat', [folder.path('pipe')], { stdio: 'ignore' });
    const { status, stdout, stderr } = await run.result;
    expect([status, stdout]).toEqual([0, (await folder.call(ALIGN)).stdout]);
    expect(stderr).toMatch(/warning: cannot write kept.checkpoint-2: .*; the run goes on without/);
  },
);

test.runIf(has('mkfifo'))(
  'flags that only measure may be added to the repeated command, or left out',
  async () => {
    const folder = folderWith(studyFiles());
    const { call, read } = folder;
    const { stdout } = await call(`${ALIGN} --metrics whole`);
    const resume = async (flags) => {
      const resumed = await call(`${ALIGN} --checkpoint kept ${flags}`.trim());
      expect([resumed.status, resumed.stdout]).toEqual([0, stdout]);
      expect(resumed.stderr).toContain('going on from iteration 3');
      return resumed.stderr;
    };
    await leaveCheckpoint(folder, ALIGN);
    await resume('--metrics resumed');
    expect(untimed(jsonLines(read('resumed')))).toEqual(untimed(jsonLines(read('whole'))));

    await leaveCheckpoint(folder, `${ALIGN} --gold test`);
    expect(await resume('')).not.toContain('aer');
    await leaveCheckpoint(folder, ALIGN);
    expect(await resume('--gold test')).toMatch(/without this --gold[^]*iteration 3 both.* aer /);
  },
);
