import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startCluster } from '../support/cluster-fixtures.js';
import { FORWARD, GOLDS, sweepFolder, untimed } from '../support/studies.js';
import { sharedCluster } from './support/shared-cluster.js';
import { withMemoryOf } from './support/stand-ins.js';

const HTTP = ['--http', '127.0.0.1:0'];
const usualCluster = sharedCluster(0, { flags: HTTP });
const PARTITIONS = '--partition-cells 1500';

/** Tasks that have ended with an answer, which a whole training never does. */
async function spreadTasks({ dashboard }) {
  const metrics = await (await fetch(`${dashboard}metrics`)).text();
  return Number(/outcome="done".* (\d+)/.exec(metrics)?.[1] ?? 0);
}

/** Runs a sweep here and on the cluster, and expects the same. Returns how many tasks were spread. */
async function compare(cluster, flags, meanwhile) {
  const { callSweep, path } = sweepFolder();
  const local = await callSweep(flags, 'local');
  const before = await spreadTasks(cluster);
  const [remote] = await Promise.all([
    callSweep(`${flags} --cluster ${cluster.address}`),
    meanwhile?.(),
  ]);
  expect([remote.stdout, untimed(remote.results)]).toEqual([local.stdout, untimed(local.results)]);
  const filesIn = (out) =>
    readdirSync(path(out))
      .filter((name) => name.startsWith('best.'))
      .map((name) => readFileSync(path(`${out}/${name}`), 'latin1'));
  expect(filesIn('out')).toEqual(filesIn('local'));
  return (await spreadTasks(cluster)) - before;
}

test('workers take whole trainings of every kind, and give the bytes of a local sweep', async () => {
  const cluster = await usualCluster();
  await Promise.all([cluster.addWorker(), cluster.addWorker(['--threads', 2])]);
  for (const grid of [
    '--model convex,hmm,ibm4 --prune 0,0.001 --iterations 3 --halving --max-length 9',
    '--threshold 0.3,0.5 --iterations 1,2 --sample 50,all',
    '--learn-from dev@-50 --iterations 2 --threshold 0.4,0.5',
  ]) {
    const golds = grid.includes('--learn-from') ? '--gold test' : GOLDS;
    expect(await compare(cluster, `${grid} ${golds} ${PARTITIONS} --save-best`), grid).toBe(0);
  }

  const { call } = sweepFolder();
  const optima = `optima -i corpus --json --trials 4 --iterations 3 --gold test --prune 0.001`;
  const before = await spreadTasks(cluster);
  const found = await call(`${optima} --cluster ${cluster.address}`);
  expect(found.stdout).toBe((await call(optima)).stdout);
  // The study itself lists the corpus's word pairs.
  expect((await spreadTasks(cluster)) - before).toBeLessThanOrEqual(2);
  expect(cluster.coordinator.stderr).not.toContain('a task failed');
});

test.for([
  ['is killed', 'SIGKILL', 0, 100],
  ['is told to stop', 'SIGTERM', 3600, 300],
])(
  'a worker that %s hands on the steps that it has made',
  async ([, signal, seconds, iterations]) => {
    const cluster = await startCluster(2, { flags: [...HTTP, '--checkpoint-every', seconds] });
    const [worker] = cluster.workers;
    const meanwhile = async () => {
      await cluster.untilWorker(worker, ({ tasksDone }) => tasksDone > 5);
      await worker.stop(signal);
    };
    // Without gold there is no winner, whose steps would count too.
    expect(
      await compare(cluster, `${FORWARD} --lambda 2,8 --iterations ${iterations}`, meanwhile),
    ).toBe(0);
    const [{ tasksDone }] = (await cluster.rpc.Status({})).workers;
    const steps = iterations + 1;
    expect(tasksDone).toBeGreaterThan(steps);
    expect(tasksDone).toBeLessThanOrEqual(2 * steps - 5);
  },
);

test('a winner that is best at its end is not trained again', async () => {
  const cluster = await usualCluster();
  await cluster.addWorker();
  const grid = `--model ibm1 --direction forward,reverse --iterations 1 ${GOLDS} --save-best`;
  await compare(cluster, grid);
  // Each run has an update, and a step that only measures.
  expect((await cluster.rpc.Status({})).workers[0].tasksDone).toBe(4);

  const { callSweep, path } = sweepFolder();
  const results = () =>
    ['links', 'model'].map((kind) => readFileSync(path(`out/best.${kind}`), 'latin1'));
  expect((await callSweep(grid)).stderr).not.toContain('training the best run again');
  const kept = results();
  for (const name of readdirSync(path('out/state')))
    if (name.startsWith('links-')) rmSync(path(`out/state/${name}`));
  expect((await callSweep(grid)).stderr).toContain('training the best run again');
  expect(results()).toEqual(kept);
});

test.for([
  ['memory', [], { env: withMemoryOf(100_000) }],
  ['disk', ['--cache-size', 1e-6]],
])('trainings too large for the %s of a worker are spread', async ([name, own, options]) => {
  const cluster = await usualCluster();
  await cluster.addWorker(own, options);
  const grid = `${FORWARD} --lambda 3,${name.length} --iterations 2 ${GOLDS}`;
  expect(await compare(cluster, grid)).toBeGreaterThan(0);
});

test('a long training that would leave most workers idle is spread', async () => {
  const cluster = await usualCluster();
  await Promise.all([1, 2, 3].map(() => cluster.addWorker()));
  const grid = `${FORWARD} --iterations 1000 --tolerance 0.05 ${GOLDS} ${PARTITIONS}`;
  expect(await compare(cluster, `${grid} --lambda 5`)).toBeGreaterThan(0);
});
