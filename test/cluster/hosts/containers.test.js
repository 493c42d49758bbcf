// Builds the image, and runs in it the commands of the compose file and of the Kubernetes manifests,
// each on a host of its own.
import { execFile, execFileSync, spawn } from 'node:child_process';
import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { findRedis } from '../../../dist/coordinator/redis/find-redis.js';
import { ROOT } from '../../support/cli.js';
import { alignment } from '../../support/cluster-fixtures.js';
import { Process, until } from '../../support/cluster.js';
import { hostsNamed } from '../../support/hosts.js';
import { buildImage } from '../../support/image.js';

const TOKEN = 'a-token-for-these-containers';
const run = ([program, ...words], options) => promisify(execFile)(program, words, options);
const { corpusFile, expectLinksFrom } = alignment({ pairs: 300 }, '--model convex');
const folder = mkdtempSync(join(tmpdir(), 'lexalign-image-'));
/** What Compose mounts at /files. */
const files = join(folder, 'files');
let image, redisEnv;

beforeAll(async () => {
  mkdirSync(files);
  chmodSync(files, 0o777);
  const { path, env } = await findRedis();
  redisEnv = { ...env, PATH: `${dirname(path)}:${env.PATH}` };
  image = await buildImage(folder);
}, 1_200_000);
afterAll(() => rmSync(folder, { recursive: true }));

function composeServices(settings) {
  const env = { ...process.env, ...settings, LEXALIGN_TOKEN: TOKEN };
  return parse(execFileSync('docker-compose', ['config'], { cwd: ROOT, env }).toString()).services;
}

/** Runs the image's programs on hosts, whose addresses stand in for their names. */
function containersOn(...names) {
  const hosts = hostsNamed(...names);
  const resolve = (word) =>
    word.replace(/\b(redis|coordinator):(?=\d)/, (_, name) => `${hosts[name].address}:`);
  const prefixOn = (host) => [
    ...hosts[host].prefix,
    ...image.command(['--env', `LEXALIGN_TOKEN=${TOKEN}`, '--volume', `${files}:/files`]),
  ];
  function lexalign(host, words) {
    const [node, bin] = image.entrypoint;
    const started = new Process(words.map(resolve), { prefix: prefixOn(host), node, bin });
    onTestFinished(() => started.stop());
    return started;
  }
  return {
    hosts,
    prefixOn,
    lexalign,
    startRedis(host, command) {
      const [program, ...words] = [...hosts[host].prefix, ...command];
      const server = spawn(program, words, { env: redisEnv, stdio: 'ignore' });
      onTestFinished(() => void server.kill('SIGKILL'));
    },
    /** From standard input, and packed with xz. */
    async expectAligning() {
      const words = 'align -i - --model convex --cluster coordinator:7470'.split(' ');
      const client = lexalign('client', words);
      client.child.stdin.end(execFileSync('xz', ['-c', corpusFile]));
      await expectLinksFrom(client);
    },
  };
}

test('Redis is kept and not published, and all else is published on loopback and not root', async () => {
  const { redis, coordinator, worker } = composeServices();
  expect([redis.ports, worker.ports]).toEqual([undefined, undefined]);
  expect(redis.command.join(' ')).toContain('--appendonly yes');
  expect([redis, coordinator].map(({ volumes }) => volumes.length)).toEqual([1, 1]);
  expect(coordinator.ports.map((port) => port.split(':')[0])).toEqual(['127.0.0.1', '127.0.0.1']);
  expect((await run([...image.command(), 'id', '-un'])).stdout).toBe('node\n');
});

test('the client uses the image that `up` built, so no build can write into its links', () => {
  const { coordinator, worker, client } = composeServices();
  expect(coordinator.build).toBeDefined();
  for (const service of [worker, client]) {
    expect(service).toMatchObject({ image: coordinator.image, pull_policy: 'never' });
    expect(service.build).toBeUndefined();
  }
});

test('the number of workers is kept in .env, and they see the folder that the client sees', () => {
  const { worker, client } = composeServices({ WORKERS: '4' });
  expect(worker.deploy.replicas).toBe(4);
  expect(worker.volumes).toEqual(client.volumes);
  expect(worker.command).toContain(`--data-root ${client.working_dir}`);
});

test("the compose file's commands make a healthy cluster", async () => {
  const services = composeServices();
  const { hosts, prefixOn, lexalign, startRedis, expectAligning } = containersOn(
    ...['redis', 'coordinator', 'worker', 'worker2', 'client'],
  );
  const untilHealthy = (prefix, { healthcheck }) =>
    until(() => run([...prefix, ...healthcheck.test.slice(1)], { env: redisEnv }).catch(() => 0));
  startRedis('redis', services.redis.command);
  await untilHealthy(hosts.redis.prefix, services.redis);
  for (const host of ['coordinator', 'worker', 'worker2']) {
    const service = services[host.replace(/\d/, '')];
    await lexalign(host, service.command.split(' ')).logs('listening');
    await untilHealthy(prefixOn(host), service);
  }
  await expectAligning();

  writeFileSync(join(files, 'text.bz2'), execFileSync('bzip2', ['-c', corpusFile]));
  const inPlace = 'align -i /files/text.bz2 --out-dir /files --in-place --model convex';
  const { result } = lexalign('client', `${inPlace} --cluster coordinator:7470`.split(' '));
  const stdout = await result.then(() => readFileSync(join(files, 'text.links'), 'utf8'));
  await expectLinksFrom({ result: { ...(await result), stdout } });
}, 300_000);

test("the Kubernetes manifests' commands pass their probes, with no token, and align", async () => {
  const manifests = parseAllDocuments(readFileSync(join(ROOT, 'examples/kubernetes.yaml'), 'utf8'));
  const all = manifests.flatMap((each) => each.toJS().spec.template?.spec.containers ?? []);
  const containers = Object.fromEntries(all.map((each) => [each.name, each]));
  const { hosts, lexalign, startRedis, expectAligning } = containersOn(
    ...['coordinator', 'worker', 'client'],
  );
  startRedis('coordinator', containers.redis.args);
  for (const host of ['coordinator', 'worker']) {
    await lexalign(host, containers[host].args).logs('listening');
    const { path, port } = containers[host].readinessProbe.httpGet;
    const probe = `process.exit((await fetch('http://${hosts[host].address}:${port}${path}')).ok ? 0 : 1)`;
    const command = [...hosts.client.prefix, process.execPath, '--input-type=module', '-e', probe];
    await until(() => run(command).catch(() => false));
  }
  await expectAligning();
}, 300_000);
