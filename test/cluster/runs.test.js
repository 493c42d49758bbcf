import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { call, folderWith, ROOT } from '../support/cli.js';
import { alignment, startCluster } from '../support/cluster-fixtures.js';
import { Process, runOf, until } from '../support/cluster.js';
import { stuckRun } from '../support/valve.js';
import { ask } from './support/ask.js';
import { sharedCluster } from './support/shared-cluster.js';
import { training } from './support/training.js';

const { args, expectLinksFrom } = alignment(
  { pairs: 400 },
  '--model convex --iterations 4 --direction forward --partition-cells 600000',
);
const usualCluster = sharedCluster(1);
const job = training(
  { pairs: 400 },
  { model: 'convex', iterations: 4, direction: 'forward', partitionCells: 600_000 },
);
const otherJob = training({ pairs: 20 }, { model: 'ibm1' });

test('a run outlives its client, and can be detached, watched, cancelled and fetched', async () => {
  const cluster = await startCluster(0, { flags: ['--max-queued', 2] });
  const { valve, client, run } = await stuckRun(cluster, args, { updates: 1 });
  await client.stop('SIGINT');
  const detached = (await cluster.client([...args, '--detach']).result).stdout.trim();
  expect((await ask(cluster, args)).stderr).toMatch(/the queue is full .*--max-queued is 2/);

  const waiting = cluster.client(['fetch', detached]);
  expect((await ask(cluster, ['cancel', detached])).status).toBe(0);
  expect(await waiting.result).toMatchObject({ status: 1, stdout: '' });
  expect(waiting.stderr).toContain(`run ${detached} was cancelled`);

  valve.open();
  await expectLinksFrom({ result: ask(cluster, ['fetch', run]) });
  const status = await ask(cluster, ['status', run, '--json']);
  const late = await ask(cluster, ['cancel', run]);
  const unknown = await ask(cluster, ['fetch', '../../etc']);
  expect(JSON.parse(status.stdout)).toMatchObject({ state: 'done', options: { iterations: 4 } });
  expect(late.stderr).toContain('has already ended: done');
  expect(unknown.stderr).toContain('there is no run "../../etc"');
  expect(readdirSync(join(cluster.data, 'corpora'))).toHaveLength(1);
});

test('a model saved from a cluster, or fetched from a detached run, is the local one', async () => {
  const cluster = await usualCluster();
  const detached = cluster.client([...args, '--detach']);
  await expectLinksFrom({ result: call([...args, '--save', join(cluster.folder, 'local')]) });
  await expectLinksFrom({ result: ask(cluster, [...args, '--save', 'saved']) });
  const run = (await detached.result).stdout.trim();
  await expectLinksFrom({ result: ask(cluster, ['fetch', run, '--save', 'fetched']) });
  const [local, ...others] = ['local', 'saved', 'fetched'].map((name) =>
    readFileSync(join(cluster.folder, name)),
  );
  expect(others.map((bytes) => bytes.equals(local))).toEqual([true, true]);
});

test('a saved model and a dictionary count on a cluster as they do locally', async () => {
  const cluster = await usualCluster();
  writeFileSync(join(cluster.folder, 'words'), 'cat boit 500\n');
  const base = join(ROOT, 'test/formats/model-1/joint.model');
  const flags = ['align', '-i', join(ROOT, 'examples/en-fr.txt'), '--from', base];
  const plain = await call(flags);
  const local = await call([...flags, '--dictionary', join(cluster.folder, 'words')]);
  const remote = await ask(cluster, [...flags, '--dictionary', 'words']);
  expect(remote.stdout).toBe(local.stdout);
  expect(local.stdout).not.toBe(plain.stdout);
});

test('old runs and corpora are removed, from the workers too, but not those still needed', async () => {
  const cluster = await startCluster(0, { flags: ['--keep', 0.0003] });
  const stored = (name) => readdirSync(join(cluster.data, name));
  const { valve, worker, client, run } = await stuckRun(cluster, job, { updates: 0 });
  await client.stop();
  await cluster.rpc.Cancel({ run: await runOf(otherJob.on(cluster)) });
  await until(() => stored('runs').length === 1 && stored('corpora').length === 1);
  expect(stored('runs')).toEqual([run]);
  await cluster.untilWorker(worker, ({ cachedBytes }) => cachedBytes > 0);

  valve.open();
  await cluster.untilWorker(worker, ({ cachedBytes }) => cachedBytes === 0);
  await until(() => stored('runs').length + stored('corpora').length === 0);
  expect(cluster.coordinator.stderr).toContain(`"run":"${run}","state":"done"`);
});

test('lexalign cluster starts all that a run needs, replaces a killed worker, and leaves nothing', async () => {
  const cwd = folderWith().path();
  const cluster = new Process(['cluster', '--workers', 1, '--listen', '127.0.0.1:0'], { cwd });
  onTestFinished(() => cluster.stop('SIGTERM'));
  const { address } = await cluster.logs('listening');
  const { pid } = await cluster.logs('joined');
  process.kill(pid, 'SIGKILL');
  await job.expectSame(job.on({ address, access: {} }));
  // The workers share its standard error, so this also waits for them.
  expect((await cluster.stop('SIGINT')).status).toBe(0);
  const { status, stderr } = await ask({ address }, args);
  expect(status).toBe(1);
  expect(stderr).toMatch(
    /^lexalign: error: cannot reach the coordinator at .*ECONNREFUSED.*\n.*\n$/,
  );
});
