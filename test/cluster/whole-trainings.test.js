import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startCluster } from '../support/cluster-fixtures.js';
import { FORWARD, GOLDS, studyFiles, sweepFolder, untimed } from '../support/studies.js';
import { sharedCluster } from './support/shared-cluster.js';
import { withMemoryOf } from './support/stand-ins.js';

const HTTP = ['--http', '127.0.0.1:0'];
const usualCluster = sharedCluster(0, { flags: HTTP });
const ONE_WAY = '--direction forward';
const PARTITIONS = '--partition-cells 1500';

/** Tasks that have ended with an answer, which a whole training never does. */
async function spreadTasks({ dashboard }) {
  const metrics = await (await fetch(`${dashboard}metrics`)).text();
  return Number(/outcome="done".* (\d+)/.exec(metrics)?.[1] ?? 0);
}

/** What the dashboard's "Tasks per second" counts. */
async function allTasks({ dashboard }) {
  return (await (await fetch(`${dashboard}api/overview`)).json()).totals.tasks;
}

/** Runs a sweep here and on the cluster, and expects the same. Returns how many tasks were spread. */
async function compare(cluster, flags, meanwhile, { callSweep, path } = sweepFolder()) {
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

test.for([
  [
    'its end',
    '--model ibm1 --direction forward,reverse --iterations 1',
    '--model ibm1 --direction reverse --iterations 1',
  ],
  [
    'an earlier iteration',
    `${ONE_WAY} --model ibm1,hmm --prune 0.01 --iterations 4`,
    `${ONE_WAY} --model hmm --prune 0.01 --iterations 2`,
  ],
  [
    'an earlier rung',
    `${ONE_WAY} --model ibm1,diagonal --iterations 4 --halving`,
    `${ONE_WAY} --model diagonal --iterations 1`,
  ],
  ['another threshold', '--threshold 0.2,0.7 --iterations 4', '--threshold 0.7 --iterations 2'],
])('a winner that is best at %s is not trained again', async ([, grid, winner]) => {
  const cluster = await usualCluster();
  await cluster.addWorker();
  const folder = sweepFolder();
  const { call, callSweep, path } = folder;
  await call(`align -i corpus ${winner} -o early`);
  const flags = `${grid} --gold early --save-best`;
  const results = (out) =>
    ['links', 'model'].map((kind) => readFileSync(path(`${out}/best.${kind}`), 'latin1'));

  expect((await callSweep(flags, 'local')).stderr).not.toContain('training the best run again');
  const kept = results('local');
  expect(kept[0]).toBe(folder.read('early'));
  for (const name of readdirSync(path('local/state')))
    if (name.startsWith('links-')) rmSync(path(`local/state/${name}`));
  expect((await callSweep(flags, 'local')).stderr).toContain('training the best run again');
  expect(results('local')).toEqual(kept);

  const before = await allTasks(cluster);
  const remote = await callSweep(`${flags} --cluster ${cluster.address}`);
  expect(results('out')).toEqual(kept);
  // Runs that differ only in their threshold share their steps.
  const steps = remote.results.filter(({ options }) => options.threshold !== 0.2);
  expect((await allTasks(cluster)) - before).toBe(
    new Set(steps.map(({ run, iteration }) => `${run} ${iteration}`)).size,
  );
});

test('a sweep of several corpora gives the local results', async () => {
  const cluster = await usualCluster();
  await Promise.all([cluster.addWorker(), cluster.addWorker()]);
  const other = studyFiles({ pairs: 60 });
  const corpora = JSON.stringify([
    { name: 'large', input: 'corpus', gold: 'test' },
    { name: 'small', input: 'other', gold: 'other.test' },
  ]);
  const folder = sweepFolder({ corpora, other: other.corpus, 'other.test': other.test });
  const sweep = async (out, flags = '') => {
    const grid = `${FORWARD} --lambda 2,8 --out ${out}${flags}`;
    const { status, stdout, stderr } = await folder.call(`sweep --corpora corpora ${grid}`);
    expect(status, stderr).toBe(0);
    const own = ['large', 'small'].map((name) => `${out}/${name}`);
    return [
      stdout,
      own.map((at) => [untimed(folder.results(at)), folder.read(`${at}/best.links`)]),
    ];
  };
  const before = await spreadTasks(cluster);
  expect(await sweep('out', ` --cluster ${cluster.address}`)).toEqual(await sweep('local'));
  expect(await spreadTasks(cluster)).toBe(before);
});

test('a training is spread once it has lost two workers', async () => {
  const cluster = await startCluster(1, { flags: [...HTTP, '--checkpoint-every', 0] });
  const meanwhile = async () => {
    for (let [worker] = cluster.workers, lost = 0; lost < 2; lost++) {
      await cluster.untilWorker(worker, ({ tasksDone }) => tasksDone > 2);
      await worker.stop();
      expect(await spreadTasks(cluster)).toBe(0);
      worker = await cluster.addWorker();
    }
  };
  expect(await compare(cluster, `${FORWARD} --iterations 80`, meanwhile)).toBeGreaterThan(0);
});

test('a long training moves from its worker to all, when more join', async () => {
  const cluster = await startCluster(1, { flags: [...HTTP, '--worker-timeout', 600] });
  const [[first], folder] = [cluster.workers, sweepFolder()];
  let stepsAlone;
  const meanwhile = async () => {
    ({ tasksDone: stepsAlone } = await cluster.untilWorker(
      first,
      ({ tasksDone }) => tasksDone > 9,
    ));
    first.signal('SIGSTOP');
    await Promise.all([cluster.addWorker(), cluster.addWorker()]);
    first.signal('SIGCONT');
  };
  const grid = `${FORWARD} --iterations 1000000 --tolerance 0.002 ${PARTITIONS}`;
  const spread = await compare(cluster, grid, meanwhile, folder);
  // Each of three shares has a task for its index, and one for each step that was left.
  expect(spread).toBeGreaterThan(3);
  expect(spread).toBeLessThanOrEqual(3 * (1 + folder.results().length - stepsAlone));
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
