// Outputs under full disks, kills and other runs.
import { spawnSync } from 'node:child_process';
import { chmodSync, readdirSync, statSync, utimesSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { freezingAt } from '../cluster/support/stand-ins.js';
import { BIN, folderWith } from '../support/cli.js';
import { Process } from '../support/cluster.js';
import { has } from '../support/programs.js';
import { syntheticCorpus } from '../support/synthetic.js';

const { text, gold } = syntheticCorpus({ pairs: 50 });
const draftsIn = (folder) => readdirSync(folder).filter((name) => name.endsWith('.tmp'));

async function frozen({ path }, command, step) {
  const started = new Process(command.split(' '), { cwd: path(), env: freezingAt(step) });
  onTestFinished(() => started.stop());
  await started.says(/^freezing/m);
  return started;
}

test
  .runIf(has('prlimit'))
  .each([
    '--help',
    '--version',
    'help align',
    'align -i text',
    'apply model -i text',
    'filter model -i text',
    'lexicon model',
    'eval links --gold gold',
    'symmetrize links links',
    'phrases -i text --links links',
    'fast_align -i text',
    'atools -i links -c invert',
  ])('%s fails if the last bytes of its redirected output do not fit', async (command) => {
  const folder = folderWith({ text, gold });
  await folder.call('align -i text -o links --save model');
  const whole = await folder.call(command);
  expect(whole.status, whole.stderr).toBe(0);
  const room = `--fsize=${Buffer.byteLength(whole.stdout) - 1}`;
  const words = [room, 'sh', '-c', `"$0" "$1" ${command} > out`, process.execPath, BIN];
  expect(spawnSync('prlimit', words, { cwd: folder.path(), encoding: 'utf8' })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('cannot write standard output: the file would be larger'),
  });
});

test.each([0o600, 0o640])(
  'a draft is no more open than the file that it replaces',
  async (mode) => {
    const folder = folderWith({ text, out: '' });
    chmodSync(folder.path('out'), mode);
    const run = await frozen(folder, 'align -i text -o out', 'write');
    const [draft] = draftsIn(folder.path());
    expect(statSync(folder.path(draft)).mode & 0o777).toBe(0o600);
    run.signal('SIGCONT');
    expect((await run.result).status).toBe(0);
    expect(statSync(folder.path('out')).mode & 0o777).toBe(mode);
  },
);

test("a later run removes a killed run's draft, and leaves a living run's", async () => {
  const folder = folderWith({ text });
  const living = await frozen(folder, 'align -i text -o living', 'write');
  const [kept] = draftsIn(folder.path());
  utimesSync(folder.path(kept), 1, 1);
  await (await frozen(folder, 'align -i text -o killed', 'write')).stop('SIGKILL');
  expect(draftsIn(folder.path())).toHaveLength(2);
  await folder.run('align -i text -o later');
  expect(draftsIn(folder.path())).toEqual([kept]);
  living.signal('SIGCONT');
  expect((await living.result).status).toBe(0);
  expect(folder.list()).toEqual(['later', 'living', 'text']);
});

test("another machine's draft is removed once it has not been touched for a week", async () => {
  const [fresh, old] = ['a', 'b'].map((name) => `.lexalign-0123456789ab_99999999-${name}.tmp`);
  const folder = folderWith({ text, [fresh]: '', [old]: '' });
  const eightDaysAgo = Date.now() / 1000 - 8 * 86_400;
  utimesSync(folder.path(old), eightDaysAgo, eightDaysAgo);
  await folder.call('align -i text -o links');
  expect(draftsIn(folder.path())).toEqual([fresh]);
});

test('a run that froze as it renamed a file of --out-dir fails, if a later run took the folder', async () => {
  const folder = folderWith({ text });
  const first = await frozen(folder, 'align -i text --out-dir out', 'rename');
  const later = 'align -i text --model ibm1';
  expect((await folder.call(`${later} --out-dir out`)).status).toBe(0);
  first.signal('SIGCONT');
  expect(await first.result).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('another run has taken over out'),
  });
  expect(folder.read('out/text.links')).toBe((await folder.call(later)).stdout);
  expect(readdirSync(folder.path('out'))).toEqual(['text.links']);
});

test("a killed run's lock on --out-dir does not keep the next run out", async () => {
  const folder = folderWith({ text });
  await (await frozen(folder, 'align -i text --out-dir out', 'write')).stop('SIGKILL');
  expect((await folder.call('align -i text --out-dir out')).status).toBe(0);
  expect(readdirSync(folder.path('out'))).toEqual(['text.links']);
});
