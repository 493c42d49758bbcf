import { readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { alignment, startCluster } from '../support/cluster-fixtures.js';
import { runOf } from '../support/cluster.js';
import { advance, stuckRun } from '../support/valve.js';

const { args, expectLinksFrom } = alignment(
  { pairs: 400 },
  '--model convex --iterations 12 --direction forward --partition-cells 600000',
);
const EVERY_STEP = { flags: ['--checkpoint-every', 0] };

/** Newest first. */
function checkpointsOf(cluster, run) {
  const folder = join(cluster.data, 'runs', run);
  const steps = readdirSync(folder).flatMap((name) => /^checkpoint-(\d+)$/.exec(name)?.[1] ?? []);
  const pathOf = (step) => join(folder, `checkpoint-${step}`);
  return steps.sort((a, b) => b - a).map((step) => ({ step: Number(step), path: pathOf(step) }));
}

test('a killed coordinator resumes every run, from the checkpoint before a damaged one', async () => {
  const cluster = await startCluster(0, { flags: [...EVERY_STEP.flags, '--max-runs', 1] });
  const { valve, client, run } = await stuckRun(cluster, args, { seed: 1 });
  const queued = cluster.client(args);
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
    await advance(cluster, valve, run, last.step + 2);
    expect((await cluster.coordinator.logs('resuming')).iteration).toBe(before.step);
    await client.says(new RegExp(`checkpoint-${last.step} is damaged: ${cause}`));
  }
  valve.open();
  expect((await expectLinksFrom(client)).stderr).toContain('lost the coordinator');
  await expectLinksFrom(queued);
  expect(checkpointsOf(cluster, run)).toEqual([]);
});

test('on SIGTERM the coordinator ends its step and checkpoints, so nothing is redone', async () => {
  const cluster = await startCluster(0);
  const { valve, client, run } = await stuckRun(cluster, args, { seed: 2 });
  const [{ updates }] = (await cluster.rpc.Status({})).runs;
  expect(checkpointsOf(cluster, run)).toEqual([]);
  cluster.coordinator.signal('SIGTERM');
  await cluster.coordinator.logs('draining');
  valve.open();
  expect((await cluster.coordinator.result).status).toBe(0);

  await cluster.startCoordinator();
  expect((await cluster.coordinator.logs('resuming')).iteration).toBeGreaterThanOrEqual(updates);
  await expectLinksFrom(client);
});

test('a run carries on when Redis restarts with its data, and without', async () => {
  const cluster = await startCluster(0);
  const { valve, client, run } = await stuckRun(cluster, args, { seed: 3 });
  await cluster.redis.stop('SIGKILL');
  await cluster.startRedis({ keepData: true });
  await advance(cluster, valve, run, 6);

  await cluster.redis.stop('SIGKILL');
  valve.open();
  await client.says(/waiting for Redis/);
  expect((await cluster.spawn(['health', cluster.address]).result).stderr).toContain('NOT_SERVING');
  await cluster.startRedis({ keepData: false });
  await expectLinksFrom(client);
  expect(cluster.coordinator.stderr).not.toContain(cluster.redis.password);
});

test('a second coordinator is refused a folder in use, and replaces a frozen one for good', async () => {
  const cluster = await startCluster(0, EVERY_STEP);
  const { valve, client, run } = await stuckRun(cluster, args, { seed: 4 });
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
  await expectLinksFrom(cluster.client(['fetch', run]));
});

test('coordinators with their own folders share one Redis, and keep their runs apart', async () => {
  const cluster = await startCluster(1);
  const first = cluster.client(args);
  await cluster.startCoordinator(['--listen', '127.0.0.1:0', '--data', 'other']);
  const second = cluster.client(args);
  await cluster.addWorker();
  await Promise.all([first, second].map(expectLinksFrom));
  expect((await cluster.rpc.Status({})).runs.map(({ run }) => run)).toEqual([await runOf(second)]);
});
