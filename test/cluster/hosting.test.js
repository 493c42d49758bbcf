// What probes, autoscalers and firewalls need.
import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test, vi } from 'vitest';
import { call, folderWith } from '../support/cli.js';
import { startCluster } from '../support/cluster-fixtures.js';
import { freePorts, Process, until } from '../support/cluster.js';
import { stuckRun } from '../support/valve.js';
import { training } from './support/training.js';

const TOKEN = 'a-token-for-this-test-only';
const HTTP = ['--http', '127.0.0.1:0'];
const job = training({ pairs: 400 }, { model: 'convex', direction: 'forward', iterations: 4 });

/** As a kubelet asks: by the pod's address, and with no token. */
async function probe(url) {
  const options = { headers: { host: '10.0.0.7' }, agent: false };
  const response = await new Promise((resolve) => get(`${url}healthz`, options, resolve));
  return `${response.statusCode} ${await text(response)}`;
}

const untilProbe = (url, answer) => until(async () => (await probe(url)) === answer);

test('a probe without the token learns whether each is ready, and nothing else', async () => {
  const access = { env: { LEXALIGN_TOKEN: TOKEN }, access: { token: TOKEN } };
  const cluster = await startCluster(0, { ...access, flags: HTTP });
  const worker = await cluster.addWorker(HTTP);
  const { http } = await worker.logs('listening');
  vi.stubEnv('LEXALIGN_TOKEN', '');
  for (const url of [cluster.dashboard, http]) await untilProbe(url, '200 ready\n');
  for (const { address } of [cluster, worker])
    await until(async () => (await call(['health', address])).status === 0);

  expect((await fetch(`${http}metrics`)).status).toBe(401);
  const metrics = await fetch(`${http}metrics`, { headers: { authorization: `Bearer ${TOKEN}` } });
  expect(await metrics.text()).toContain('\nlexalign_worker_tasks_in_hand 0\n');

  await cluster.redis.stop();
  await untilProbe(cluster.dashboard, '503 not ready\n');
  await cluster.coordinator.stop();
  await untilProbe(http, '503 not ready\n');
});

test('a worker makes its cache anew, and is not ready while a folder of its own is unusable', async () => {
  const cluster = await startCluster(0, { flags: ['--worker-timeout', 3] });
  const [cache, root] = ['cache', 'root'].map((name) => join(cluster.folder, name));
  mkdirSync(root);
  const worker = await cluster.addWorker([...HTTP, '--cache', cache, '--data-root', root]);
  const { http } = await worker.logs('listening');
  // The worker keeps probing its cache, so the folder must go in one step.
  renameSync(cache, `${cache}-1`);
  await job.expectSame(job.on(cluster));
  expect(cluster.coordinator.stderr).not.toContain('a task failed');

  rmSync(root, { recursive: true });
  await untilProbe(http, '503 not ready\n');
  mkdirSync(root);
  await untilProbe(http, '200 ready\n');

  worker.signal('SIGSTOP');
  renameSync(cache, `${cache}-2`);
  writeFileSync(cache, 'a file in its place');
  worker.signal('SIGCONT');
  await worker.says(/cache: it is not a folder.*taking no tasks/);
  await untilProbe(http, '503 not ready\n');
  const client = job.on(cluster);
  await client.says(/waiting for a worker/);
  rmSync(cache);
  await job.expectSame(client);
});

test('--exit-when-idle lets a worker go with status 0, but never with a task in hand', async () => {
  const cluster = await startCluster(0);
  const { valve, client } = await stuckRun(cluster, job, { updates: 1 });
  const busy = await cluster.addWorker(['--exit-when-idle', 3]);
  await job.expectSame(client);
  valve.open();
  expect((await busy.result).status).toBe(0);
  expect(cluster.coordinator.stderr).not.toContain(`"${busy.address}","tasks":1`);

  await cluster.coordinator.stop();
  expect((await cluster.spawnWorker(['--exit-when-idle', 0.5]).result).status).toBe(0);
});

test('lexalign cluster uses the ports that it is given, or says that it cannot', async () => {
  const [port, cwd] = [await freePorts(3), folderWith().path()];
  const words = ['cluster', '--listen', '127.0.0.1:0', '--threads', 1];
  const start = () => {
    const started = new Process([...words, '--redis-port', port, '--worker-port', port + 1], {
      cwd,
    });
    onTestFinished(() => started.stop('SIGTERM'));
    return started;
  };
  const cluster = start();
  for (const k of [1, 2]) await cluster.says(new RegExp(`:${port + k}".*a worker joined`));
  const redis = new Redis({ port, enableReadyCheck: false, protocol: 2, retryStrategy: null });
  await expect(redis.ping()).rejects.toThrow('NOAUTH');
  redis.disconnect();
  await cluster.stop('SIGTERM');

  for (const [taken, message] of [
    [port, /Redis did not start: .*in use/],
    [port + 2, /the port is in use[^]*a worker could not start/],
  ]) {
    const other = createServer().listen(taken, '127.0.0.1');
    const { status, stderr } = await start().result;
    other.close();
    expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
  }
});
