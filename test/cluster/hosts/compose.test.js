// With no Docker engine, this follows the Dockerfile in a clean folder, and runs the compose file's
// own commands as processes on separate hosts.
import { execFile, execFileSync, spawn } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { findRedis } from '../../../dist/coordinator/redis/find-redis.js';
import { folderWith, ROOT } from '../../support/cli.js';
import { alignment } from '../../support/cluster-fixtures.js';
import { Process, until } from '../../support/cluster.js';
import { hostsNamed } from '../../support/hosts.js';

const run = promisify(execFile);
const { args, expectLinksFrom } = alignment({ pairs: 300 }, '--model convex');
const linesOf = (name) => readFileSync(join(ROOT, name), 'utf8').split('\n');

function composeServices() {
  const env = { ...process.env, LEXALIGN_TOKEN: 'a-token-for-this-compose' };
  return parse(execFileSync('docker-compose', ['config'], { cwd: ROOT, env }).toString()).services;
}

/** Returns the folder that stands for the image's /app. */
async function buildImage() {
  const { path } = folderWith();
  const [build, image] = [path('build'), path('app')];
  mkdirSync(image);
  for (const line of linesOf('.dockerignore').filter((pattern) => pattern.startsWith('!'))) {
    cpSync(join(ROOT, line.slice(1)), join(build, line.slice(1)), { recursive: true });
  }
  for (const line of linesOf('Dockerfile')) {
    const [, from, to] = /^COPY --from=build \/app\/(\S+) (\S+)$/.exec(line) ?? [];
    if (from) await run('mv', [join(build, from), join(image, to)]);
    if (line.startsWith('RUN npm')) await run('sh', ['-c', line.slice(4)], { cwd: build });
  }
  return image;
}

test('Redis is kept and not published, and all else is published on loopback and not root', () => {
  const { redis, coordinator, worker } = composeServices();
  expect([redis.ports, worker.ports]).toEqual([undefined, undefined]);
  expect(redis.command.join(' ')).toContain('--appendonly yes');
  expect([redis, coordinator].map(({ volumes }) => volumes.length)).toEqual([1, 1]);
  expect(coordinator.ports.map((port) => port.split(':')[0])).toEqual(['127.0.0.1', '127.0.0.1']);
  expect(linesOf('Dockerfile').findLast((line) => line.startsWith('USER'))).toBe('USER node');
});

test("the image's files and the compose file's commands make a healthy cluster", async () => {
  const services = composeServices();
  const [image, redis] = await Promise.all([buildImage(), findRedis()]);
  const hosts = hostsNamed('redis', 'coordinator', 'worker', 'worker2', 'client');
  const translate = (word) =>
    word
      .replace(/\b(redis|coordinator):(?=\d)/, (_, name) => `${hosts[name].address}:`)
      .replace(/^\/data$/, 'data')
      .replace(/^\/app/, image);
  const env = { ...redis.env, ...services.worker.environment };
  env.PATH = `${dirname(redis.path)}:${env.PATH}`;
  const lexalign = (host, words) => {
    const options = { prefix: hosts[host].prefix, env, bin: join(image, 'dist/cli/lexalign.cjs') };
    const started = new Process(words.map(translate), options);
    onTestFinished(() => started.stop());
    return started;
  };
  const untilHealthy = (host, { healthcheck }) => {
    const [program, ...words] = [
      ...hosts[host].prefix,
      ...healthcheck.test.slice(1).map(translate),
    ];
    return until(() => run(program, words, { env }).catch(() => false));
  };

  const [program, ...words] = [...hosts.redis.prefix, ...services.redis.command];
  const server = spawn(program, words, { env, stdio: 'ignore' });
  onTestFinished(() => void server.kill());
  await untilHealthy('redis', services.redis);
  for (const host of ['coordinator', 'worker', 'worker2']) {
    const service = services[host.replace(/\d/, '')];
    lexalign(host, service.command.split(' '));
    await untilHealthy(host, service);
  }
  await expectLinksFrom(lexalign('client', [...args, '--cluster', 'coordinator:7470']));
}, 600_000);
