import { expect, test } from 'vitest';
import { range } from '../reference/table.js';
import { built } from '../support/cli.js';
import { startCluster } from '../support/cluster-fixtures.js';
import { stuckRun } from '../support/valve.js';
import { training } from './support/training.js';

const { noteSpeeds, Shares } = built('coordinator/workers/shares.js');

const PARTITIONS = range(60).map((k) => ({ firstLine: 10 * k, sentences: { length: 100 } }));
const workerWith = (threads) => ({ info: { threads }, speed: 1 });

/** Each worker's partitions, which between them must be every partition once. */
function share(shares, workers) {
  shares.balance(workers);
  const cut = shares.of(PARTITIONS);
  const all = cut.flatMap(({ partitions }) => partitions);
  expect(all.toSorted((a, b) => a.firstLine - b.firstLine)).toEqual(PARTITIONS);
  return workers.map((worker) => cut.find(({ home }) => home === worker).partitions);
}

const sizes = (lists) => lists.map(({ length }) => length);

test('shares follow the threads, and only the partitions that must move do', () => {
  const [shares, [a, b, c]] = [new Shares(PARTITIONS), [1, 2, 1].map(workerWith)];
  const first = share(shares, [a, b]);
  const joined = share(shares, [a, b, c]);
  const left = share(shares, [a, c]);
  expect([first, joined, left].map(sizes)).toEqual([
    [20, 40],
    [15, 30, 15],
    [30, 30],
  ]);
  for (const k of [0, 1]) expect(first[k]).toEqual(expect.arrayContaining(joined[k]));
  expect(left[1]).toEqual(expect.arrayContaining(joined[2]));
});

test.each([
  [3, [45, 15]],
  [1.1, [30, 30]],
])('a worker that is %d times as slow leaves shares of %j', (slowness, expected) => {
  const [shares, workers] = [new Shares(PARTITIONS), [1, 1].map(workerWith)];
  for (let pass = 0; pass < 8; pass++) {
    const timings = share(shares, workers).map((partitions, k) => ({
      worker: workers[k],
      partitions,
      busySeconds: partitions.length * (k === 0 ? 1 : slowness),
    }));
    noteSpeeds(timings);
  }
  sizes(share(shares, workers)).forEach((size, k) =>
    expect(Math.abs(size - expected[k])).toBeLessThanOrEqual(slowness > 2 ? 3 : 0),
  );
});

const OPTIONS = { model: 'convex', direction: 'forward', iterations: 8, partitionCells: 20_000 };
const pruned = training({ pairs: 600 }, { ...OPTIONS, prune: 1e-3 });

test('a worker that joins in mid-run takes over part of a pruned table, and no bit changes', async () => {
  const cluster = await startCluster(0);
  const { valve, client } = await stuckRun(cluster, pruned, { updates: 1 });
  const late = await cluster.addWorker();
  valve.open();
  await pruned.expectSame(client);
  await cluster.untilWorker(late, ({ tasksDone }) => tasksDone >= 3);
});

// So few words meet in every way, and more text adds no pair.
const [small, large] = [500, 4000].map((pairs) =>
  [2, 6].map((iterations) =>
    training({ pairs, words: 12 }, { ...OPTIONS, iterations, partitionCells: 30 * pairs }),
  ),
);

test('the bytes of an iteration follow the table, and neither the corpus nor the threads', async () => {
  const bytesOfFourIterations = async (cluster, [short, long]) => {
    const totals = [];
    for (const job of [short, short, long]) {
      await job.expectSame(job.on(cluster));
      const text = await (await fetch(new URL('/metrics', cluster.dashboard))).text();
      const counts = [
        ...text.matchAll(/^lexalign_\w+_bytes_total.*"(?:inputs|results)"\} (\d+)$/gm),
      ];
      totals.push(counts.reduce((sum, [, count]) => sum + Number(count), 0));
    }
    return totals[2] - totals[1] - (totals[1] - totals[0]);
  };
  const cluster = await startCluster(0, { flags: ['--http', '127.0.0.1:0'] });
  const first = await cluster.addWorker();
  const [few, many] = [
    await bytesOfFourIterations(cluster, small),
    await bytesOfFourIterations(cluster, large),
  ];
  await first.stop('SIGTERM');
  await cluster.addWorker(['--threads', 2]);
  const onTwoThreads = await bytesOfFourIterations(cluster, large);
  expect(few).toBeGreaterThan(4 * 12 * 100);
  expect(many / few).toBeLessThan(1.3);
  expect(onTwoThreads / many).toBeLessThan(1.05);
});
