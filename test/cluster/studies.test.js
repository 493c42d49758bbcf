import { expect, onTestFinished, test } from 'vitest';
import { built, jsonLines, start } from '../support/cli.js';
import { until } from '../support/cluster.js';
import { FORWARD, GOLDS, studyFiles, sweepFolder, untimed } from '../support/studies.js';
import { ask } from './support/ask.js';
import { sharedCluster } from './support/shared-cluster.js';
import { training } from './support/training.js';

const { encodeRecord } = built('src/runtime/records/record.js');

const GRID = `--model convex,joint --stems none --warmup 1 --lambda 2,8,64 --iterations 3 --halving ${GOLDS}`;
const SHARED = '--partition-cells 80000';
const usualCluster = sharedCluster(0, { flags: ['--http', '127.0.0.1:0'] });
const single = training({ pairs: 50 }, { model: 'ibm1', iterations: 2 });

/** Starts a sweep's client, and kills it once the coordinator has the sweep. Returns the run's id. */
async function submitAndLeave({ path }, cluster, flags) {
  const args = `sweep -i corpus --out out ${flags} --cluster ${cluster.address}`.split(' ');
  const { child, stderr, result } = start(args, { cwd: path() });
  onTestFinished(() => child.kill('SIGKILL'));
  const [, run] = await until(() => /submitted run (\w+)/.exec(stderr()));
  child.kill('SIGKILL');
  await result;
  return run;
}

const untilRun = (cluster, test) =>
  until(async () => (await cluster.rpc.Status({})).runs.find(test));

test('a sweep outlives its client, a cancel and a restart, and gives the local results', async () => {
  const folder = sweepFolder();
  const flags = `${GRID} ${SHARED}`;
  const local = await folder.callSweep(flags, 'local');
  const cluster = await usualCluster();
  const run = await submitAndLeave(folder, cluster, flags);
  await cluster.rpc.Cancel({ run });
  expect(await submitAndLeave(folder, cluster, flags)).toBe(run);
  await cluster.coordinator.stop();
  await cluster.startCoordinator();
  cluster.workers = await Promise.all([cluster.addWorker(), cluster.addWorker()]);
  const { study, options } = await untilRun(cluster, ({ state }) => state === 'done');
  expect([study, JSON.parse(options)]).toMatchObject(['sweep', { lambda: '2,8,64', runs: 4 }]);

  const remote = await folder.callSweep(`${flags} --cluster ${cluster.address}`);
  expect(remote.stdout).toBe(local.stdout);
  expect(untimed(remote.results)).toEqual(untimed(local.results));
  expect(folder.read('out/best.links')).toBe(folder.read('local/best.links'));
  expect((await ask(cluster, ['fetch', run])).stdout).toBe(folder.read('local/best.links'));
  expect((await cluster.rpc.Status({})).runs).toHaveLength(1);

  const optima = `optima -i corpus --json --trials 2 --iterations 3 --gold test --held-out corpus`;
  const found = await folder.call(`${optima} --cluster ${cluster.address}`);
  expect(JSON.parse(found.stdout)).toEqual(JSON.parse((await folder.call(optima)).stdout));
});

test("a sweep's runs advance side by side through Redis, and leave room for other runs", async () => {
  const folder = sweepFolder();
  const cluster = await usualCluster();
  while (cluster.workers.length < 3) cluster.workers.push(await cluster.addWorker());
  const endless = `--model convex --direction forward --lambda 2,4,8 --iterations 1000000 ${GOLDS}`;
  const run = await submitAndLeave(folder, cluster, endless);
  await until(async () => {
    const points = await (await fetch(new URL(`api/curve?run=${run}`, cluster.dashboard))).json();
    return new Set(points.flatMap((point) => (point.iteration > 1 ? point.run : []))).size === 3;
  });
  await single.expectSame(single.on(cluster));

  await cluster.redis.stop();
  const { iterations } = await untilRun(cluster, ({ waitingFor }) => waitingFor === 'Redis');
  await cluster.startRedis({ keepData: false });
  const { corpus } = await untilRun(cluster, (s) => s.run === run && s.iterations > iterations + 6);

  const plan = { runs: [{ model: 'convex', beta: 2 }], metric: 'aer' };
  const data = Buffer.concat([...encodeRecord({ study: 'sweep', plan })]);
  const upload = [{ run: '0'.repeat(12), corpus, size: data.length, data }];
  await expect(cluster.rpc.Submit(upload)).rejects.toThrow(/--beta must be/);
});

test('named sweeps are left, outlive a restart, are extended without training twice, and are fetched', async () => {
  const other = studyFiles({ pairs: 80 });
  const folder = sweepFolder({ other: other.corpus, 'other.test': other.test });
  const { call, read, results } = folder;
  const cluster = await usualCluster();
  if (cluster.workers.length === 0) cluster.workers.push(await cluster.addWorker());
  const onCluster = (args) => call(`${args} --cluster ${cluster.address}`);
  const detach = async (args) => {
    const { stdout, stderr } = await onCluster(`sweep --detach --save-best ${FORWARD} ${args}`);
    expect(stdout, stderr).toMatch(/^[0-9a-f]{12}\n$/);
    return stdout.trim();
  };
  const first = await detach(`-i corpus --name first --lambda 4,16 ${GOLDS}`);
  const second = await detach('-i other --name second --lambda 2,8 --gold other.test');
  await cluster.coordinator.stop();
  await cluster.startCoordinator();
  expect((await onCluster(`fetch ${first} --out out`)).status).toBe(0);
  expect((await onCluster('fetch second --out second')).stdout).toContain('align -i other ');
  const before = results();

  const sentBlocks = async () =>
    /sent_bytes_total.*"blocks".*/.exec(
      await (await fetch(`${cluster.dashboard}metrics`)).text(),
    )[0];
  await onCluster(`sweep -i corpus --out out ${FORWARD} --lambda 1 ${GOLDS}`);
  const blocks = await sentBlocks();
  const wider = await detach(`-i corpus --name first --lambda 4,16,8 ${GOLDS}`);
  const { stdout } = await onCluster(`fetch ${wider} --out out`);
  // The seconds too, which no new training would repeat.
  expect(results().filter(({ run }) => run < 3)).toEqual(before);
  expect(await sentBlocks()).toBe(blocks);
  const local = await folder.callSweep(`${FORWARD} --lambda 4,16,8 ${GOLDS}`, 'local');
  expect([stdout, untimed(results())]).toEqual([local.stdout, untimed(local.results)]);
  for (const [out, corpus] of [['out', 'corpus'], ['second', 'other']]) {
    expect((await call(`apply ${out}/best.model -i ${corpus}`)).stdout).toBe(read(`${out}/best.links`));
  } // prettier-ignore

  const best = Math.min(...results('second').map(({ dev }) => dev.aer)).toFixed(2);
  expect((await onCluster('status')).stdout).toMatch(
    new RegExp(`${second} +second +done .* other, 80 pairs .* ${best} +\\d+:\\d\\d`),
  );
  const kept = read('out/results.jsonl');
  for (const args of ['fetch second', `sweep -i other --gold other.test ${FORWARD}`]) {
    expect((await onCluster(`${args} --out out`)).stderr).toContain('a sweep of another corpus');
  }
  expect(read('out/results.jsonl')).toBe(kept);
});

test("a training's score is that of the links that it gives, though an earlier iteration did better", async () => {
  const { call, read } = sweepFolder();
  const cluster = await usualCluster();
  if (cluster.workers.length === 0) cluster.workers.push(await cluster.addWorker());
  const model = 'align -i corpus --model ibm1 --direction forward';
  await call(`${model} --iterations 1 -o early`);
  const align = `${model} --iterations 5 --gold early`;
  await call(`${align} --metrics log`);
  const aers = jsonLines(read('log')).map(({ aer }) => aer);
  expect(aers.at(-1)).toBeGreaterThan(Math.min(...aers));
  await call(`${align} --name één --cluster ${cluster.address}`);
  expect(JSON.parse((await ask(cluster, ['status', 'één', '--json'])).stdout)).toMatchObject({
    name: 'één',
    corpusName: 'corpus',
    bestAer: aers.at(-1),
  });
});

test('a sweep that chooses by F shows that score', async () => {
  const { call, read } = sweepFolder();
  const cluster = await usualCluster();
  if (cluster.workers.length === 0) cluster.workers.push(await cluster.addWorker());
  const flags = `--lambda 2,8 ${FORWARD} ${GOLDS} --choose-by f --name by-f`;
  await call(`sweep -i corpus --out out ${flags} --cluster ${cluster.address}`);
  const best = Math.max(...jsonLines(read('out/results.jsonl')).map(({ dev }) => dev.f));
  expect((await ask(cluster, ['status', 'by-f'])).stdout).toContain(` F ${best.toFixed(2)} `);
});

test('spans, ids, scores and links over whitespace are the same on a cluster', async () => {
  const rows = studyFiles().corpus.replace(/(.*) \|\|\| (.*)/g, (_, en, fr, id) =>
    JSON.stringify({ id, en: `${en}.`, fr }),
  );
  const { call } = sweepFolder({ rows });
  const cluster = await usualCluster();
  if (cluster.workers.length === 0) cluster.workers.push(await cluster.addWorker());
  const flags = '-i rows --id-column id --links-over whitespace --jsonl --scores';
  const { stdout } = await call(`align ${flags} --gold test --known-links test --save m`);
  expect(jsonLines(stdout)[1]).toHaveProperty('quality');
  for (const command of [`align ${flags} --gold test --known-links test`, `apply m ${flags}`]) {
    const [here, there] = [
      await call(command),
      await call(`${command} --cluster ${cluster.address}`),
    ];
    expect(there.stdout, there.stderr).toBe(here.stdout);
    expect(there.stderr.match(/aer \S+/g)).toEqual(here.stderr.match(/aer \S+/g));
  }
});
