// What the coordinator does about memory. bench/budget.js measures how much it then uses.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { built, call } from '../support/cli.js';
import { alignment, startCluster } from '../support/cluster-fixtures.js';
import { until } from '../support/cluster.js';
import { distinctWords, syntheticCorpus } from '../support/synthetic.js';
import { ask, detach } from './support/ask.js';
import { cappedAt } from './support/stand-ins.js';

const { parseBytes } = built('src/runtime/files/byte-size.js');

const { args, expectLinksFrom } = alignment({ pairs: 50 }, '--model ibm1');

/** A command on so many pairs of lines, each of which has a million word pairs of its own. */
function millions({ folder }, pairs, ...flags) {
  writeFileSync(join(folder, `wide-${pairs}`), distinctWords(pairs, 1000));
  return ['align', '-i', join(folder, `wide-${pairs}`), '--max-length', 1000, ...flags];
}

const FORWARD = ['--model', 'ibm1', '--direction', 'forward'];
const untilRun = (cluster, run, test) => until(async () => test(await cluster.statusOf(run)));
const heldBytes = async ({ rpc }) => (await rpc.Status({})).heldBytes;

test('a run too large for the budget fails by name, whatever it is, and the next one works', async () => {
  const cluster = await startCluster(1, { flags: ['--memory', '100M'] });
  const wide = millions(cluster, 12);
  const sweep = ['sweep', ...wide.slice(1), '--out', 'out', '--model', 'convex', '--beta', '1,0.5'];
  for (const command of [wide, sweep]) {
    const { status, stderr } = await ask(cluster, command);
    expect(status).toBe(1);
    expect(stderr).toMatch(/failed: it needs at least \d+ MB of memory .* --memory is 100 MB\n/);
  }
  await expectLinksFrom({ result: ask(cluster, args) });
  await until(async () => (await heldBytes(cluster)) === 0);
  const huge = [{ run: '0'.repeat(12), size: 1e9 }];
  await expect(cluster.rpc.Submit(huge)).rejects.toThrow(/the job needs at least 3 GB/);
});

test('cancel stops the indexing, on the coordinator and on the worker', async () => {
  const cluster = await startCluster(0, { flags: ['--memory', '100G'] });
  const worker = await cluster.addWorker(['--http', '127.0.0.1:0']);
  const run = await detach(
    cluster,
    millions(cluster, 100, '--model', 'hmm', '--partition-cells', 1e6),
  );
  await cluster.untilWorker(worker, ({ cachedBytes }) => cachedBytes > 10e6);
  expect((await ask(cluster, ['cancel', run])).status).toBe(0);
  expect(await heldBytes(cluster)).toBe(0);
  // The worker's cache has all that it indexes: 2 bytes for each of 100 million pairs, had it gone on.
  const { http } = await worker.logs('listening');
  const cached = async () =>
    Number(
      /^lexalign_worker_cache_bytes (\d+)/m.exec(await (await fetch(`${http}metrics`)).text())[1],
    );
  const atCancel = await cached();
  await expectLinksFrom({ result: ask(cluster, args) });
  expect((await cached()) - atCancel).toBeLessThan(15e6);
  expect((await cluster.rpc.Status({})).workers[0].tasksInHand).toBe(0);
  expect(await heldBytes(cluster)).toBe(0);
});

test('runs that do not fit together take turns by priority, and no byte changes', async () => {
  const cluster = await startCluster(1, { flags: ['--memory', '70M'] });
  const endless = millions(cluster, 1, ...FORWARD, '--iterations', 1_000_000);
  const first = await detach(cluster, endless);
  await untilRun(cluster, first, (s) => s.iterations > 2);
  const finite = millions(cluster, 1, ...FORWARD, '--init', 'random', '--iterations', 3);
  const waiting = await detach(cluster, [...endless, '--priority', -1]);
  await untilRun(cluster, waiting, (s) => s.state === 'queued' && s.waitingFor === 'memory');
  await expectLinksFrom({ result: ask(cluster, args) });

  const urgent = await ask(cluster, [...finite, '--priority', 1]);
  expect(urgent.stdout).toBe((await call(finite)).stdout);
  expect((await cluster.coordinator.logs('a run leaves its memory')).run).toBe(first);
  const { iteration } = await cluster.coordinator.logs('resuming');
  expect(iteration).toBeGreaterThanOrEqual(2);
  await untilRun(cluster, first, (s) => s.iterations > iteration + 1);
  await cluster.rpc.Cancel({ run: first });
  await untilRun(cluster, waiting, (s) => s.iterations > 1);
});

test('a run that takes the coordinator down twice is set aside, and no other is', async () => {
  const cluster = await startCluster(1, { flags: ['--memory', '100G'] });
  const innocent = await detach(cluster, [...args, '--iterations', 1_000_000]);
  await cluster.coordinator.stop('SIGTERM');
  const capped = { env: cappedAt(400) };
  await cluster.startCoordinator([], capped);
  const guilty = await detach(cluster, millions(cluster, 24, ...FORWARD, '--iterations', 1));
  for (let crash = 0; crash < 2; crash++) {
    expect((await cluster.coordinator.result).status).toBe(null);
    await cluster.startCoordinator([], capped);
  }
  const { state, error } = await cluster.statusOf(guilty);
  expect([state, error]).toEqual(['failed', expect.stringMatching(/set aside.* died 2 times/)]);
  await untilRun(cluster, innocent, (s) => s.state === 'running' && s.iterations > 2);

  await cluster.coordinator.stop('SIGTERM');
  await cluster.startCoordinator();
  await cluster.rpc.Cancel({ run: innocent });
  expect((await ask(cluster, ['retry', guilty])).status).toBe(0);
  expect((await ask(cluster, ['fetch', guilty])).stdout.split('\n')).toHaveLength(25);
  expect((await ask(cluster, ['retry', guilty])).stderr).toContain('is done');
});

test('few of the corpora that are out of use stay open', async () => {
  const cluster = await startCluster(1, { flags: ['--max-runs', 1] });
  for (let seed = 0; seed < 7; seed++) {
    writeFileSync(join(cluster.folder, 'corpus'), syntheticCorpus({ pairs: 20, seed }).text);
    const command = ['align', '-i', 'corpus', ...FORWARD, '--iterations', 1];
    expect((await ask(cluster, command)).status).toBe(0);
  }
  const leaving = { id: crypto.randomUUID(), port: 1, threads: 1, draining: true };
  expect((await cluster.rpc.Heartbeat(leaving)).scopes).toHaveLength(4);
});

test.each([
  ['2G', 2e9],
  ['1.5 gb', 1.5e9],
  ['512Mi', 2 ** 29],
  ['1GiB', 2 ** 30],
  ['1024', 2 ** 30],
  ['1073741824', 2 ** 30],
  ['lots', undefined],
  ['-1G', undefined],
])('the size %s is %s bytes', (text, bytes) => expect(parseBytes(text)).toBe(bytes));
