import { readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { call } from '../support/cli.js';
import { startCluster } from '../support/cluster-fixtures.js';
import { Cluster, runOf, until } from '../support/cluster.js';
import { advance, stuckRun } from '../support/valve.js';
import { ask } from './support/ask.js';
import { sharedCluster } from './support/shared-cluster.js';
import { gather } from './support/stand-ins.js';
import { training } from './support/training.js';

const job = training(
  { pairs: 400 },
  { model: 'convex', iterations: 8, direction: 'forward', partitionCells: 600_000 },
);
const usualCluster = sharedCluster(0, { flags: ['--checkpoint-every', 0, '--max-runs', 1] });

/** Newest first. */
function checkpointsOf(cluster, run) {
  const folder = join(cluster.data, 'runs', run);
  const steps = readdirSync(folder).flatMap((name) => /^checkpoint-(\d+)$/.exec(name)?.[1] ?? []);
  const pathOf = (step) => join(folder, `checkpoint-${step}`);
  return steps.sort((a, b) => b - a).map((step) => ({ step: Number(step), path: pathOf(step) }));
}

test('a killed coordinator resumes every run, from the checkpoint before a damaged one', async () => {
  const cluster = await usualCluster();
  const { valve, client, run } = await stuckRun(cluster, job, { seed: 1 });
  const queued = job.on(cluster);
  await queued.says(/waiting for earlier runs/);
  const damages = {
    'it is cut short': (path) => truncateSync(path, 5000),
    'its checksum is wrong': (path) => writeFileSync(path, readFileSync(path).fill(7, 9000, 9004)),
  };
  for (const [cause, damage] of Object.entries(damages)) {
    await cluster.coordinator.stop('SIGKILL');
    const [last, before, ...older] = checkpointsOf(cluster, run);
    // A kill can fall between writing one and removing the third.
    expect(older.length).toBeLessThanOrEqual(1);
    damage(last.path);
    await cluster.startCoordinator();
    await advance(cluster, valve, run, last.step + 1);
    const resumed = new RegExp(`"run":"${run}","iteration":(\\d+),"msg":"resuming`);
    expect(Number((await cluster.coordinator.says(resumed))[1])).toBe(before.step);
    await client.says(new RegExp(`checkpoint-${last.step} is damaged: ${cause}`));
  }
  valve.open();
  await job.expectSame(client);
  expect(client.stderr).toContain('lost the coordinator');
  await job.expectSame(queued);
  expect(checkpointsOf(cluster, run)).toEqual([]);
});

test('on SIGTERM the coordinator ends its step and checkpoints, so nothing is redone', async () => {
  const cluster = await startCluster(0);
  const { valve, client, run } = await stuckRun(cluster, job, { seed: 2 });
  const [{ iterations }] = (await cluster.rpc.Status({})).runs;
  expect(checkpointsOf(cluster, run)).toEqual([]);
  cluster.coordinator.signal('SIGTERM');
  await cluster.coordinator.logs('draining');
  valve.open();
  expect((await cluster.coordinator.result).status).toBe(0);

  await cluster.startCoordinator();
  expect((await cluster.coordinator.logs('resuming')).iteration).toBeGreaterThanOrEqual(iterations);
  await job.expectSame(client);
});

test('a run carries on when Redis restarts with its data, and without', async () => {
  const cluster = await usualCluster();
  const { valve, client, run } = await stuckRun(cluster, job, { seed: 3 });
  await cluster.redis.stop('SIGKILL');
  await cluster.startRedis({ keepData: true });
  await advance(cluster, valve, run, 4);

  await cluster.redis.stop('SIGKILL');
  valve.open();
  await client.says(/waiting for Redis/);
  await until(async () => (await call(['health', cluster.address])).stderr.includes('NOT_SERVING'));
  await cluster.startRedis({ keepData: false });
  await job.expectSame(client);
  expect(cluster.coordinator.stderr).not.toContain(cluster.redis.password);
});

test('a second coordinator is refused a folder in use, and replaces a frozen one for good', async () => {
  const cluster = await usualCluster();
  const { valve, client, run } = await stuckRun(cluster, job, { seed: 4 });
  const elsewhere = ['--listen', '127.0.0.1:0'];
  const refused = await cluster.spawnCoordinator(elsewhere).result;
  expect(refused.status).toBe(1);
  expect(refused.stderr).toMatch(/data is in use by another coordinator \(process \d+ on /);

  const { coordinator: first, address } = cluster;
  first.signal('SIGSTOP');
  await client.stop();
  await cluster.startCoordinator(elsewhere);
  expect(cluster.address).not.toBe(address);
  const before = checkpointsOf(cluster, run);
  valve.open();
  first.signal('SIGCONT');
  const ousted = await first.result;
  expect(ousted.status).toBe(1);
  expect(ousted.stderr).toContain('another coordinator has taken over');
  expect(checkpointsOf(cluster, run)).toEqual(before);

  await cluster.addWorker();
  const fetched = await ask(cluster, ['fetch', run]);
  const { links, objectives } = await job.undisturbed();
  expect(fetched).toMatchObject({ status: 0, stdout: links });
  const updates = await gather(cluster.rpc.Watch({ run, stepsHeard: 0 }));
  const rows = updates.flatMap(({ steps }) => steps).flatMap((step) => JSON.parse(step));
  expect(rows.map(({ objective }) => objective)).toEqual(objectives);
});

test('coordinators with their own folders share one Redis, and keep their runs apart', async () => {
  const one = await usualCluster();
  const other = Object.assign(new Cluster(), { redis: { url: one.redis.url, stop() {} } });
  onTestFinished(() => other.close());
  await other.startCoordinator();
  await Promise.all([one, other].map((cluster) => cluster.addWorker()));
  const clients = [one, other].map(job.on);
  await Promise.all(clients.map(job.expectSame));
  const { runs } = await other.rpc.Status({});
  expect(runs.map(({ run }) => run)).toEqual([await runOf(clients[1])]);
});

test('cancel outwaits a coordinator that is too busy to answer its first call', async () => {
  const cluster = await usualCluster();
  const run = await runOf(job.on(cluster));
  cluster.coordinator.signal('SIGSTOP');
  const client = cluster.client(['cancel', run]);
  await client
    .says(/is silent; waiting for it/)
    .finally(() => cluster.coordinator.signal('SIGCONT'));
  expect((await client.result).status).toBe(0);
  expect((await cluster.statusOf(run)).state).toBe('cancelled');
});
