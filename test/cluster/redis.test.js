// A coordinator on each kind of Redis that hosts offer.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { createServer } from 'node:tls';
import { expect, onTestFinished, test } from 'vitest';
import { built, call, folderWith } from '../support/cli.js';
import { Cluster, until } from '../support/cluster.js';
import { RedisServers } from '../support/redis.js';
import { advance, stuckRun } from '../support/valve.js';
import { training } from './support/training.js';

const { parseRedisUrl } = built('coordinator/redis/redis-url.js');

const job = training(
  { pairs: 400 },
  { model: 'convex', iterations: 8, direction: 'forward', partitionCells: 600_000 },
);

function servers() {
  const all = new RedisServers();
  onTestFinished(() => all.stop());
  return all;
}

function clusterOn(url, flags) {
  const cluster = Object.assign(new Cluster({ flags }), { redis: { url, stop() {} } });
  onTestFinished(() => cluster.close());
  return cluster;
}

const untilHealth = ({ address }, status) =>
  until(async () => (await call(['health', address])).status === status);

async function expectRunOn(cluster) {
  await cluster.startCoordinator();
  await cluster.addWorker();
  await job.expectSame(job.on(cluster));
  await untilHealth(cluster, 0);
}

async function expectRefusal(url, message) {
  const { status, stderr } = await clusterOn(url).spawnCoordinator().result;
  expect(status).toBe(1);
  expect(stderr).toMatch(message);
}

test('after a failover behind one name, the coordinator leaves the replica', async () => {
  const { url, failOver, master } = await servers().behindOneName();
  const cluster = clusterOn(url);
  await cluster.startCoordinator();
  const { valve, client, run } = await stuckRun(cluster, job);
  await failOver();
  await advance(cluster, valve, run, 4);
  await failOver();
  valve.open();
  await job.expectSame(client);

  // With no master to be had, even an idle coordinator says so.
  await master().admin.replicaof('127.0.0.1', 1);
  await untilHealth(cluster, 1);
  // A blocked read may fail first, with another cause.
  await until(() => cluster.coordinator.stderr.includes('READONLY'));
  await master().admin.replicaof('NO', 'ONE');
  await untilHealth(cluster, 0);
});

test("a Sentinel's port leads to its master, and to the next one", async () => {
  const all = servers();
  const [master, replica] = await all.pair();
  const sentinel = await all.sentinelOf({ queue: master });
  const cluster = clusterOn(`redis://127.0.0.1:${sentinel.port}`);
  await cluster.startCoordinator();
  const { valve, client } = await stuckRun(cluster, job);
  await until(async () => (await sentinel.admin.info('sentinel')).includes('slaves=1'));
  await master.kill();
  valve.open();
  await job.expectSame(client);
  expect(await replica.admin.info('replication')).toContain('role:master');
});

test('among several masters and sentinels, the URL names one', async () => {
  const all = servers();
  const [one, two] = [await all.start(), await all.start()];
  const { port } = await all.sentinelOf({ one, two });
  await expectRefusal(`redis://127.0.0.1:${port}`, /the Sentinel watches \w+ and \w+; name one/);
  await expectRunOn(clusterOn(`redis+sentinel://127.0.0.1:1,127.0.0.1:${port}/two/3`));
  expect(await one.admin.info('keyspace')).not.toContain('keys=');
  expect((await two.admin.info('keyspace')).match(/db\d+/g)).toEqual(['db3']);
});

test('a Sentinel with a password of its own leads to a master with an ACL user', async () => {
  const all = servers();
  const master = await all.start(['user queue on >secret ~* &* +@all']);
  const sentinel = await all.sentinelOf({ main: master });
  await sentinel.admin.acl('SETUSER', 'default', 'resetpass', '>watching');
  const url = `redis+sentinel://queue:secret@127.0.0.1:${sentinel.port}/main?sentinelPassword=watching`;
  await expectRunOn(clusterOn(url));
  expect(await master.admin.client('LIST')).toContain('user=queue');
});

test('a Redis Cluster works through a node that does not hold the queue', async () => {
  const nodes = await servers().cluster();
  const cluster = clusterOn(`redis://127.0.0.1:${nodes[0].port}`);
  await expectRunOn(cluster);
  const sizes = await Promise.all(nodes.map(({ admin }) => admin.dbsize()));
  await cluster.coordinator.stop('SIGTERM');
  cluster.redis.url = `redis://127.0.0.1:${nodes[sizes.indexOf(0)].port}`;
  await expectRunOn(cluster);
  await expectRefusal(`${cluster.redis.url}/2`, /a Redis Cluster has only database 0/);
});

test('a database that Redis lacks is refused, and nothing goes to another', async () => {
  const { port, admin } = await servers().start();
  await expectRefusal(`redis://127.0.0.1:${port}/99`, /error: this Redis has no database 99/);
  expect(await admin.info('keyspace')).not.toContain('keys=');
});

test('rediss:// announces the name of its server, and takes a private authority', async () => {
  const [{ port }, { path }] = [await servers().start(), folderWith()];
  const request = 'req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=localhost';
  execFileSync('openssl', request.split(' '), { cwd: path(), stdio: 'ignore' });
  const names = new Set();
  const [key, cert] = ['key', 'cert'].map((name) => readFileSync(path(name)));
  const front = createServer({ key, cert, noDelay: true }, (caller) => {
    names.add(caller.servername);
    const server = connect({ port, host: '127.0.0.1', noDelay: true });
    for (const end of [caller, server]) end.on('error', () => undefined);
    caller.pipe(server).pipe(caller);
  });
  await once(front.listen(0, 'localhost'), 'listening');
  onTestFinished(() => void front.close());
  const url = `rediss://localhost:${front.address().port}`;

  const distrusting = clusterOn(url).spawnCoordinator();
  expect((await distrusting.logs('cannot use Redis')).cause).toMatch(/SELF_SIGNED/);
  await distrusting.stop();
  await expectRunOn(clusterOn(url, ['--redis-ca', path('cert')]));
  expect([...names]).toEqual(['localhost']);
});

test.each([
  ['redis://host', { addresses: [{ host: 'host', port: 6379 }], database: 0, usesTls: false }],
  ['rediss://me:a%2F:@b@[::1]:7/4', { username: 'me', password: 'a/:@b', database: 4 }],
  ['redis://host/?db=2&password=x', { database: 2, password: 'x' }],
  ['redis+sentinel://a,b:1/main', { addresses: [{ port: 26379 }, { port: 1 }], master: 'main' }],
])('%s is understood', (url, place) => expect(parseRedisUrl(url)).toMatchObject(place));

test.each(['host:6379', 'redis://', 'redis://host/name', 'redis://:se%cret@h', 'redis://h:99999'])(
  '%s is refused, without being repeated',
  (url) => expect(() => parseRedisUrl(url)).toThrow(/^--redis must be a URL such as [^%]*% \/ \?/),
);
