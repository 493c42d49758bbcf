import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { folderWith, ROOT } from '../support/cli.js';
import { alignment, startCluster } from '../support/cluster-fixtures.js';
import { Process, until } from '../support/cluster.js';
import { stuckRun } from '../support/valve.js';

const { args, expectLinksFrom } = alignment(
  { pairs: 400 },
  '--model convex --iterations 8 --direction forward --partition-cells 600000',
);

test('a run outlives its client, and can be detached, watched, cancelled and fetched', async () => {
  const cluster = await startCluster(0, { flags: ['--max-queued', 2] });
  const ask = (...words) => cluster.client(words).result;
  const { valve, client, run } = await stuckRun(cluster, args);
  await client.stop('SIGINT');
  const detached = (await ask(...args, '--detach')).stdout.trim();
  expect((await ask(...args)).stderr).toMatch(/the queue is full .*--max-queued is 2/);

  const waiting = cluster.client(['fetch', detached]);
  expect((await ask('cancel', detached)).status).toBe(0);
  expect(await waiting.result).toMatchObject({ status: 1, stdout: '' });
  expect(waiting.stderr).toContain(`run ${detached} was cancelled`);

  valve.open();
  await expectLinksFrom(cluster.client(['fetch', run]));
  const [status, late, unknown] = await Promise.all([
    ask('status', run, '--json'),
    ask('cancel', run),
    ask('fetch', '../../etc'),
  ]);
  expect(JSON.parse(status.stdout)).toMatchObject({ state: 'done', options: { iterations: 8 } });
  expect(late.stderr).toContain('has already ended: done');
  expect(unknown.stderr).toContain('there is no run "../../etc"');
  expect(readdirSync(join(cluster.data, 'corpora'))).toHaveLength(1);
});

test('a model saved from a cluster, or fetched from a detached run, is the local one', async () => {
  const cluster = await startCluster(1);
  const [detached] = await Promise.all([
    cluster.client([...args, '--detach']).result,
    expectLinksFrom(cluster.spawn([...args, '--save', 'local'])),
    expectLinksFrom(cluster.client([...args, '--save', 'saved'])),
  ]);
  await expectLinksFrom(cluster.client(['fetch', detached.stdout.trim(), '--save', 'fetched']));
  const [local, ...others] = ['local', 'saved', 'fetched'].map((name) =>
    readFileSync(join(cluster.folder, name)),
  );
  expect(others.map((bytes) => bytes.equals(local))).toEqual([true, true]);
});

test('a saved model and a dictionary count on a cluster as they do locally', async () => {
  const cluster = await startCluster(1);
  writeFileSync(join(cluster.folder, 'words'), 'cat boit 500\n');
  const base = join(ROOT, 'test/formats/model-1/joint.model');
  const flags = ['align', '-i', join(ROOT, 'examples/en-fr.txt'), '--from', base];
  const [plain, local, remote] = await Promise.all([
    cluster.spawn(flags).result,
    cluster.spawn([...flags, '--dictionary', 'words']).result,
    cluster.client([...flags, '--dictionary', 'words']).result,
  ]);
  expect(remote.stdout).toBe(local.stdout);
  expect(local.stdout).not.toBe(plain.stdout);
});

test('old runs and corpora are removed, from the workers too, but not those still needed', async () => {
  const cluster = await startCluster(0, { flags: ['--keep', 0.0003] });
  const stored = (name) => readdirSync(join(cluster.data, name));
  const { valve, worker, client, run } = await stuckRun(cluster, args);
  await client.stop();
  const other = await cluster.client([...args, '--partition-cells', 9000, '--detach']).result;
  await cluster.rpc.Cancel({ run: other.stdout.trim() });
  await until(() => stored('runs').length === 1 && stored('corpora').length === 1);
  expect(stored('runs')).toEqual([run]);
  await cluster.untilWorker(worker, ({ cachedBytes }) => cachedBytes > 0);

  valve.open();
  await cluster.untilWorker(worker, ({ cachedBytes }) => cachedBytes === 0);
  await until(() => stored('runs').length + stored('corpora').length === 0);
  expect(cluster.coordinator.stderr).toContain(`"run":"${run}","state":"done"`);
});

test('another version is refused as a worker, as a client and over a checkpoint', async () => {
  const copy = folderWith();
  cpSync(join(ROOT, 'dist'), copy.path('dist'), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), copy.path('node_modules'));
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  copy.write('package.json', JSON.stringify({ ...manifest, version: '99.0.0' }));
  const newer = { bin: copy.path('dist/cli/main.js') };

  const cluster = await startCluster(0, { flags: ['--checkpoint-every', 0] });
  const { client, run } = await stuckRun(cluster, args, { updates: 1 });
  await client.stop();
  for (const { result } of [cluster.spawnWorker([], newer), cluster.client(args, newer)]) {
    const { status, stderr } = await result;
    expect(status).toBe(1);
    expect(stderr).toMatch(/the caller "1\/99.0.0"; install the same lexalign on every machine\n$/);
  }

  await cluster.coordinator.stop();
  await cluster.startCoordinator([], newer);
  const { stderr } = await cluster.client(['fetch', run], newer).result;
  expect(stderr).toContain(`was written by lexalign ${manifest.version}, and this is 99.0.0`);

  await cluster.coordinator.stop();
  writeFileSync(join(cluster.data, 'folder.json'), '{"format":2}');
  expect((await cluster.spawnCoordinator().result).stderr).toMatch(/folder.json has format 2, and/);
});

test('lexalign cluster starts all that a run needs, replaces a killed worker, and leaves nothing', async () => {
  const cwd = folderWith().path();
  const cluster = new Process(['cluster', '--workers', 1, '--listen', '127.0.0.1:0'], { cwd });
  onTestFinished(() => cluster.stop('SIGTERM'));
  const { address } = await cluster.logs('listening');
  const { pid } = await cluster.logs('joined');
  process.kill(pid, 'SIGKILL');
  await expectLinksFrom(new Process([...args, '--cluster', address]));
  // The workers share its standard error, so this also waits for them.
  expect((await cluster.stop('SIGINT')).status).toBe(0);
  const { status, stderr } = await new Process([...args, '--cluster', address]).result;
  expect(status).toBe(1);
  expect(stderr).toMatch(
    /^lexalign: error: cannot reach the coordinator at .*ECONNREFUSED.*\n.*\n$/,
  );
});
