// The queue on a real Redis, with a source of jobs that the test controls.
import { randomBytes } from 'node:crypto';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { built } from '../support/cli.js';
import { until } from '../support/cluster.js';
import { keptLog } from './support/stand-ins.js';

const { findRedis } = built('coordinator/redis/find-redis.js');
const { parseRedisUrl } = built('coordinator/redis/redis-url.js');
const { startRedis } = built('coordinator/redis/start-redis.js');
const { StepQueue } = built('coordinator/scheduling/step-queue.js');

let redis, admin;

beforeAll(async () => {
  redis = await startRedis(await findRedis());
  admin = new Redis(redis.url);
});
afterAll(() => {
  admin.disconnect();
  return redis.stop();
});

const job = (run, changes) => ({ run, step: 0, priority: 1, isShort: false, ...changes });

/** A job stays in `pending` until `carryOut` has resolved for it. `long` is the lane as anyone sees it. */
async function openQueue(carryOut, timing) {
  const { log, entries } = keptLog();
  const [id, pending, done] = [randomBytes(8).toString('hex'), new Map(), []];
  const queue = new StepQueue({ redis: parseRedisUrl(redis.url), id, concurrency: 1 }, log, {
    ...{ checkMs: 30, retryMs: 20, silenceMs: 600_000 },
    ...timing,
  });
  onTestFinished(() => queue.close());
  void queue.serve({
    nextJobs: () => [...pending.values()],
    async carryOut(step) {
      if (!pending.has(step.run)) return;
      await carryOut?.(step);
      pending.delete(step.run);
      done.push(step.run);
    },
  });
  await until(() => queue.isReady);
  return {
    queue,
    done,
    long: new Queue(`{lexalign-${id}}-long`, { connection: admin }),
    add: (each) => (pending.set(each.run, each), queue.add(each).catch(() => undefined)),
    causes: () => entries.flatMap(({ cause }) => cause ?? []),
  };
}

test('jobs go by priority, one id counts once, and a short one passes a long one', async () => {
  let isHeld = true;
  const { add, done, long } = await openQueue(({ run }) => run !== 'first' || until(() => !isHeld));
  await add(job('first'));
  await until(() => long.getActiveCount());
  for (const [run, priority] of Object.entries({ c: 9, a: 3, b: 3 }))
    for (let k = 0; k < 2; k++) await add(job(run, { priority, step: 7 }));
  expect((await long.getPrioritized()).map(({ id }) => id).sort()).toEqual(['a-7', 'b-7', 'c-7']);
  await add(job('short', { isShort: true }));
  await until(() => done.length === 1);
  isHeld = false;
  await until(() => done.length === 5);
  expect(done).toEqual(['short', 'first', 'a', 'b', 'c']);
});

test('a job that cannot be carried out yet is tried again, and holds up no other', async () => {
  const carryOut = vi.fn(({ run }) => {
    if (run === 'waits' && !done.includes('other')) throw new Error('not yet');
  });
  const { add, done } = await openQueue(carryOut);
  await add(job('waits'));
  await until(() => carryOut.mock.calls.length >= 2);
  await add(job('other', { priority: 9 }));
  await until(() => done.length === 2);
  expect(done).toEqual(['other', 'waits']);
});

test('a Redis that is emptied under an open connection gets its jobs again', async () => {
  const { add, done, long } = await openQueue();
  await long.pause();
  await add(job('run'));
  await admin.flushall();
  await until(() => done.length > 0);
  expect(done).toEqual(['run']);
});

test.each(['waits-0', 'first-0', 'first-0:lock', 'prioritized', 'active', 'marker', 'meta'])(
  'every job is carried out after Redis evicts the key %s',
  async (key) => {
    let isHeld = true;
    const { add, done, long } = await openQueue(
      ({ run }) => run !== 'first' || until(() => !isHeld),
    );
    await add(job('first'));
    await until(() => long.getActiveCount());
    await add(job('waits'));
    expect(await admin.del(long.toKey(key))).toBe(1);
    isHeld = false;
    await until(() => done.length === 2);
    expect(done).toEqual(['first', 'waits']);
  },
);

test('a job that is kept as completed does not hold its run up', async () => {
  const { add, done, long } = await openQueue();
  await admin.hset(long.toKey('run-0'), 'finishedOn', 1);
  await admin.zadd(long.toKey('completed'), 1, 'run-0');
  await add(job('run'));
  await until(() => done.length === 1);
  expect(await long.getCompletedCount()).toBe(0);
});

test('finished jobs and their events leave little behind', async () => {
  const { add, done, long } = await openQueue();
  for (let k = 0; k < 300; k++) await add(job(`run${k}`));
  await until(() => done.length === 300);
  await until(async () => (await admin.xlen(long.keys.events)) <= 100);
  await until(async () => (await admin.keys(long.toKey('run*'))).length === 0);
  expect((await admin.keys(long.toKey('*'))).length).toBeLessThan(10);
});

test.each([
  ['NOREPLICAS', 'min-replicas-to-write'],
  ['OOM', 'maxmemory'],
])('a Redis that answers %s is not ready, and its jobs wait', async (refusal, setting) => {
  const { queue, add, done, causes } = await openQueue();
  await admin.config('SET', setting, 1);
  onTestFinished(() => admin.config('SET', setting, 0));
  await until(() => !queue.isReady);
  await add(job('run'));
  // Redis 6 words the refusal differently for each script.
  expect(causes()).toEqual([...new Set(causes())].filter((cause) => cause.includes(refusal)));
  await admin.config('SET', setting, 0);
  await until(() => queue.isReady && done.length === 1);
});

test('a Redis that falls silent counts as gone', async () => {
  const { queue, add, done, causes } = await openQueue(undefined, { silenceMs: 1500 });
  const pid = Number(/process_id:(\d+)/.exec(await admin.info('server'))[1]);
  process.kill(pid, 'SIGSTOP');
  onTestFinished(() => void process.kill(pid, 'SIGCONT'));
  void add(job('run'));
  await until(() => !queue.isReady);
  expect(causes()).toContainEqual(expect.stringMatching(/timeout|timed out/));
  process.kill(pid, 'SIGCONT');
  await until(() => done.length === 1);
});
