import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test } from 'vitest';
import { built } from '../support/cli.js';
import { alignment, startCluster } from '../support/cluster-fixtures.js';
import { until } from '../support/cluster.js';
import { stuckRun } from '../support/valve.js';
import { ask, detach } from './support/ask.js';
import { training } from './support/training.js';

const { placeOf } = built('coordinator/scheduling/admission.js');

const { args, expectLinksFrom } = alignment({ pairs: 20 }, '--model hmm');
const ENDLESS = [...args, '--iterations', 1_000_000];
const job = training(
  { pairs: 400 },
  { model: 'convex', iterations: 8, direction: 'forward', partitionCells: 600_000 },
);

const untilRun = (cluster, run, test) => until(async () => test(await cluster.statusOf(run)));

test('a job names its run and step, and the next start of the coordinator carries it out', async () => {
  const cluster = await startCluster(0, { flags: ['--checkpoint-every', 600] });
  const { valve, client, run } = await stuckRun(cluster, job, { updates: 3 });
  await cluster.coordinator.stop('SIGKILL');
  const connection = new Redis(cluster.redis.url);
  onTestFinished(() => connection.disconnect());
  const [key] = await connection.keys('bull:*-short:meta');
  const queue = new Queue(key.split(':')[1], { connection });
  const [{ id, data }] = await queue.getJobs(['active', 'prioritized']);
  expect(data.step).toBeGreaterThanOrEqual(3);
  expect([id, data.run]).toEqual([`${run}-${data.step}`, run]);

  await cluster.startCoordinator();
  valve.open();
  await job.expectSame(client);
  await until(async () => (await queue.getJobs()).length === 0);
});

test('a small job ends while four long ones run, and a fifth long one waits', async () => {
  const cluster = await startCluster(1);
  const long = [];
  for (let k = 0; k < 5; k++) long.push(await detach(cluster, ENDLESS));
  for (const run of long.slice(0, 4)) await untilRun(cluster, run, (s) => s.iterations > 1);
  await untilRun(cluster, long[4], (s) => s.state === 'queued' && s.waitingFor === 'earlier runs');
  const { stderr } = await expectLinksFrom({ result: ask(cluster, args) });
  expect(stderr).not.toContain('waiting');
  for (const run of long.slice(0, 4)) await untilRun(cluster, run, (s) => s.state === 'running');
});

test('a higher priority takes the place of a running run, which goes on afterwards', async () => {
  const cluster = await startCluster(1, { flags: ['--max-runs', 1] });
  const usual = await detach(cluster, ENDLESS);
  await untilRun(cluster, usual, (s) => s.iterations > 1);
  const low = await detach(cluster, [...ENDLESS, '--priority', -1]);
  const high = await detach(cluster, [...ENDLESS, '--priority', 5]);
  await untilRun(cluster, high, (s) => s.iterations > 1);
  const { iterations } = await cluster.statusOf(usual);
  const { iterations: start } = await cluster.statusOf(high);
  await untilRun(cluster, high, (s) => s.iterations > start + 10);
  expect((await cluster.statusOf(usual)).iterations).toBe(iterations);
  expect((await ask(cluster, ['status', high])).stdout).toContain('priority 5');

  await cluster.rpc.Cancel({ run: high });
  await untilRun(cluster, usual, (s) => s.iterations > iterations + 10);
  expect(await cluster.statusOf(low)).toMatchObject({ state: 'queued', iterations: 0 });
  expect((await ask(cluster, [...args, '--priority', 101])).status).toBe(2);
});

test('within a priority, a run that has had less time goes first, and then one in memory', () => {
  const place = (priority, minutes, isOpen) =>
    placeOf({ facts: { priority, isShort: false }, servedMs: 60_000 * minutes }, isOpen);
  const places = [
    place(100, 0, true),
    place(1, 1e12, false),
    place(0, 0.9, true),
    place(0, 0, false),
    place(0, 3, true),
    place(0, 1, false),
    place(0, 4, true),
    place(-100, 1e12, false),
  ];
  expect(places).toEqual([...new Set(places)].sort((a, b) => a - b));
  // BullMQ's own range, where 0 would mean none.
  expect([places[0] > 0, places.at(-1) < 2 ** 21]).toEqual([true, true]);
});

test('the metrics show waiting work with no worker, and none once it is gone', async () => {
  const cluster = await startCluster(0, { flags: ['--http', '127.0.0.1:0'] });
  const metric = async (name) => {
    const text = await (await fetch(`${cluster.dashboard}metrics`)).text();
    return Number(text.split(`\nlexalign_${name} `)[1].split('\n')[0]);
  };
  const runs = [];
  for (let k = 0; k < 3; k++) runs.push(await detach(cluster, ENDLESS));
  expect(await metric('wanted_threads')).toBe(3);
  expect(await metric('waiting_runs{for="worker"}')).toBe(3);
  for (const run of runs) await cluster.rpc.Cancel({ run });
  expect([await metric('wanted_threads'), await metric('memory_held_bytes')]).toEqual([0, 0]);
});
