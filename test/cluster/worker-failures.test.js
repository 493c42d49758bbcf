import { expect, test } from 'vitest';
import { alignment, startCluster } from '../support/cluster-fixtures.js';
import { until } from '../support/cluster.js';
import { addWorkerBehindValve, advance, stuckRun } from '../support/valve.js';

const { args, expectLinksFrom } = alignment(
  { pairs: 400 },
  '--model convex --iterations 12 --direction forward --partition-cells 600000',
);

test('a run outlives a broken connection and a killed worker, and says when it has no worker', async () => {
  const cluster = await startCluster(0);
  const { valve, worker, client, run } = await stuckRun(cluster, args, { seed: 1 });
  valve.cut();
  await cluster.coordinator.logs('lost a worker');
  await advance(cluster, valve, run, 6, 2);

  await worker.stop('SIGKILL');
  valve.open();
  await client.says(/run \w+ is waiting for a worker/);
  await until(async () => (await cluster.rpc.Status({})).workers.length === 0);
  const { stdout } = await cluster.client(['status']).result;
  expect(stdout).toMatch(
    /running +convex +400 pairs +[67] of 12 +waiting for a worker\n\nno workers/,
  );
  await cluster.addWorker();
  await expectLinksFrom(client);
});

test('a frozen worker is dropped, its late answers do not count, and it joins again', async () => {
  const cluster = await startCluster(0, { flags: ['--worker-timeout', 2] });
  const { valve, worker, client, run } = await stuckRun(cluster, args, { seed: 3 });
  worker.signal('SIGSTOP');
  await cluster.coordinator.says(/"cause":"it sends no heartbeat"/);
  const other = await addWorkerBehindValve(cluster);
  other.valve.allow(0);
  await advance(cluster, other.valve, run, 7, 4);

  worker.signal('SIGCONT');
  valve.open();
  await cluster.untilWorker(worker, ({ tasksDone }) => tasksDone > 0);
  other.valve.open();
  await expectLinksFrom(client);
});

test('a slow worker does not hold up the rest, and its answers count once', async () => {
  const cluster = await startCluster(0);
  const { valve, worker, client, run } = await stuckRun(cluster, args, { seed: 5 });
  const other = await addWorkerBehindValve(cluster);
  await cluster.untilWorker(worker, ({ state }) => state === 'benched');
  await expectLinksFrom(client);
  expect(cluster.coordinator.stderr).toContain(
    `"worker":"${worker.address}","msg":"a worker is slow"`,
  );

  // Its answers to the first run now arrive in the middle of a second.
  other.valve.allow(0);
  const again = cluster.client(args);
  await until(async () => (await cluster.rpc.Status({})).runs[0].run !== run);
  valve.open();
  other.valve.open();
  await expectLinksFrom(again);
});

test('on SIGTERM a worker finishes the tasks in hand, and takes no more', async () => {
  const cluster = await startCluster(0);
  const { valve, worker, client } = await stuckRun(cluster, args, { seed: 6 });
  worker.signal('SIGTERM');
  await cluster.untilWorker(worker, ({ state }) => state === 'draining');
  valve.open();
  expect((await worker.result).status).toBe(0);
  await cluster.coordinator.logs('a worker left');
  await client.says(/waiting for a worker/);

  // A cache too small for any block makes it fetch each anew.
  await cluster.addWorker(['--cache-size', 0]);
  await expectLinksFrom(client);
  expect(cluster.coordinator.stderr).not.toContain('lost a worker');
});
