import { randomUUID } from 'node:crypto';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { built } from '../support/cli.js';
import { until } from '../support/cluster.js';
import { keptLog } from './support/stand-ins.js';

const { findRedis } = built('coordinator/redis/find-redis.js');
const { startRedis } = built('coordinator/redis/start-redis.js');
const { StepQueue } = built('coordinator/runs/step-queue.js');

const NEVER_MS = 600_000;
const { signal } = new AbortController();
let redis, admin;

beforeAll(async () => {
  redis = await startRedis(await findRedis());
  admin = new Redis(redis.url);
});
afterAll(() => {
  admin.disconnect();
  return redis.stop();
});

/** `jobs` is the same queue, as BullMQ shows it to anyone. */
async function openQueue(timing) {
  const { log, entries } = keptLog();
  const name = randomUUID();
  const usual = { resendMs: 30, retryMs: 20, silenceMs: NEVER_MS };
  const queue = new StepQueue(redis.url, name, log, { ...usual, ...timing });
  const jobs = new Queue(name, { connection: admin });
  onTestFinished(() => queue.close());
  await until(() => queue.isConnected);
  const untilJobs = (test) =>
    until(async () => test(await jobs.getJobCountByTypes('waiting', 'active')));
  const causes = () => entries.flatMap(({ cause }) => cause ?? []);
  return { queue, jobs, untilJobs, causes };
}

test('a ticket that comes back many times makes one step', async () => {
  const { queue, jobs, untilJobs } = await openQueue();
  const step = vi.fn(() => untilJobs((count) => count === 1));
  await jobs.pause();
  const made = queue.inTurn('run', step, signal);
  await until(async () => (await jobs.getWaitingCount()) >= 3);
  expect([queue.holdsUp('run'), queue.holdsUp('another')]).toEqual([true, false]);
  await jobs.resume();
  await made;
  await untilJobs((count) => count === 0);
  expect(step).toHaveBeenCalledOnce();
});

test('a ticket that Redis loses is sent again', async () => {
  const { queue, jobs } = await openQueue();
  await jobs.pause();
  const made = queue.inTurn('run', async () => 'made', signal);
  await until(() => jobs.getWaitingCount());
  await admin.flushall();
  expect(await made).toBe('made');
});

test('no step is made for a ticket that was given up, or after a pause', async () => {
  const { queue, jobs, untilJobs } = await openQueue({ resendMs: NEVER_MS });
  const step = vi.fn(async () => undefined);
  const cancelled = new AbortController();
  const given = queue.inTurn('run', step, cancelled.signal);
  cancelled.abort(new Error('given up'));
  await expect(given).rejects.toThrow('given up');
  await queue.inTurn('run', async () => undefined, signal);

  await jobs.pause();
  void queue.inTurn('run', step, signal);
  await until(() => jobs.getWaitingCount());
  queue.pause();
  await jobs.resume();
  await untilJobs((count) => count === 0);
  expect(step).not.toHaveBeenCalled();
});

test('steps do not wait for each other', async () => {
  const { queue } = await openQueue();
  let begun = 0;
  const step = () => ++begun && until(() => begun === 40);
  const own = () => new AbortController().signal;
  await Promise.all(Array.from({ length: 40 }, () => queue.inTurn('sweep', step, own())));
  expect(begun).toBe(40);
});

test('tickets are not sent again while Redis owes an answer', async () => {
  const { queue } = await openQueue();
  await queue.inTurn('run', async () => undefined, signal);
  const pid = Number(/process_id:(\d+)/.exec(await admin.info('server'))[1]);
  const [add, resend] = [vi.spyOn(queue.queue, 'add'), vi.spyOn(queue, 'resend')];
  process.kill(pid, 'SIGSTOP');
  onTestFinished(() => void process.kill(pid, 'SIGCONT'));
  const made = queue.inTurn('run', async () => 'made', signal);
  await until(() => resend.mock.calls.length >= 5);
  expect(add).toHaveBeenCalledOnce();
  process.kill(pid, 'SIGCONT');
  expect(await made).toBe('made');
});

test('a Redis that refuses to write is logged, and the step is made once it stops', async () => {
  const { queue, causes } = await openQueue();
  await admin.config('SET', 'min-replicas-to-write', 1);
  const made = queue.inTurn('run', async () => 'made', signal);
  await until(() => causes().length > 0 && queue.worker.isPaused());
  // Redis 6 words the refusal differently for each script.
  expect(causes()).toEqual([...new Set(causes())].filter((cause) => cause.includes('NOREPLICAS')));
  await admin.config('SET', 'min-replicas-to-write', 0);
  expect(await made).toBe('made');
});

test('a Redis that falls silent counts as gone', async () => {
  const { queue, causes } = await openQueue({ silenceMs: 200 });
  const pid = Number(/process_id:(\d+)/.exec(await admin.info('server'))[1]);
  process.kill(pid, 'SIGSTOP');
  onTestFinished(() => void process.kill(pid, 'SIGCONT'));
  const made = queue.inTurn('run', async () => 'made', signal);
  await until(() => !queue.isConnected);
  expect(causes()).toContainEqual(expect.stringContaining('Socket timeout'));
  process.kill(pid, 'SIGCONT');
  expect(await made).toBe('made');
});
