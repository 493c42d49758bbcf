import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startCluster } from '../support/cluster-fixtures.js';
import { until } from '../support/cluster.js';
import { addWorkerBehindValve, advance, stuckRun } from '../support/valve.js';
import { ask } from './support/ask.js';
import { sharedCluster } from './support/shared-cluster.js';
import { cappedAt } from './support/stand-ins.js';
import { training } from './support/training.js';

const job = training(
  { pairs: 400 },
  { model: 'convex', iterations: 8, direction: 'forward', partitionCells: 600_000 },
);
const usualCluster = sharedCluster(0);

test('a run outlives a broken connection and a killed worker, and says when it has no worker', async () => {
  const cluster = await usualCluster();
  const { valve, worker, client, run } = await stuckRun(cluster, job, { seed: 1 });
  valve.cut();
  await cluster.coordinator.logs('lost a worker');
  await advance(cluster, valve, run, 4, 2);

  await worker.stop('SIGKILL');
  valve.open();
  await client.says(/run \w+ is waiting for a worker/);
  await until(async () => (await cluster.rpc.Status({})).workers.length === 0);
  const { stdout } = await ask(cluster, ['status']);
  expect(stdout).toMatch(
    /running +convex +400 pairs +[45] of 8 +– +\d+:\d\d +waiting for a worker\n(.+\n)*\nno workers/,
  );
  await cluster.addWorker();
  await job.expectSame(client);
});

test('a frozen worker is dropped, its late answers do not count, and it joins again', async () => {
  const cluster = await startCluster(0, { flags: ['--worker-timeout', 2] });
  const { valve, worker, client, run } = await stuckRun(cluster, job, { seed: 3 });
  worker.signal('SIGSTOP');
  await cluster.coordinator.says(/"cause":"it sends no heartbeat"/);
  const other = await addWorkerBehindValve(cluster);
  other.valve.allow(0);
  await advance(cluster, other.valve, run, 4, 4);

  worker.signal('SIGCONT');
  valve.open();
  await cluster.untilWorker(worker, ({ tasksDone }) => tasksDone > 0);
  other.valve.open();
  await job.expectSame(client);
});

test('a slow worker does not hold up the rest, and its answers count once', async () => {
  const cluster = await usualCluster();
  const { valve, worker, client, run } = await stuckRun(cluster, job, { seed: 5 });
  const other = await addWorkerBehindValve(cluster);
  await cluster.untilWorker(worker, ({ state }) => state === 'benched');
  await job.expectSame(client);
  expect(cluster.coordinator.stderr).toContain(
    `"worker":"${worker.address}","msg":"a worker is slow"`,
  );

  // Its answers to the first run now arrive in the middle of a second.
  other.valve.allow(0);
  const again = job.on(cluster);
  await until(async () => (await cluster.rpc.Status({})).runs[0].run !== run);
  valve.open();
  other.valve.open();
  await job.expectSame(again);
});

test('on SIGTERM a worker finishes the tasks in hand, and takes no more', async () => {
  const cluster = await usualCluster();
  const { valve, worker, client } = await stuckRun(cluster, job, { seed: 6 });
  worker.signal('SIGTERM');
  await cluster.untilWorker(worker, ({ state }) => state === 'draining');
  valve.open();
  expect((await worker.result).status).toBe(0);
  await cluster.coordinator.logs('a worker left');
  await client.says(/waiting for a worker/);

  // A cache too small for any block makes it fetch each anew.
  await cluster.addWorker(['--cache-size', 0]);
  await job.expectSame(client);
  expect(cluster.coordinator.stderr).not.toContain('lost a worker');
});

test('a partition that kills its workers fails its run after three, by its lines and their memory', async () => {
  const cluster = await startCluster(0);
  const long = ['s', 't'].map((side) => `${side}1 ${side}2 `.repeat(500)).join('||| ');
  // The short lines fill the first partition. Each of the others has 33 million cells, but few words.
  writeFileSync(join(cluster.folder, 'a'), 's1 ||| t1\n'.repeat(65_535) + `${long}\n`.repeat(270));
  const command = 'align -i a --model hmm --partition-cells 33000000';
  const client = cluster.client(command.split(' '));
  let killed = 0;
  while (!client.hasExited) {
    const worker = cluster.spawnWorker([], { env: cappedAt(230) });
    await Promise.race([worker.result.then(() => killed++), client.result]);
  }
  const { status, stderr } = await client.result;
  expect([status, killed]).toEqual([1, 3]);
  expect(stderr).toContain('3 workers were lost while working on lines 65536–65568,');
  expect(stderr).toMatch(/lack of memory; the last, \S+, had [\d.]+ GB\nGive workers more memory/);
});
