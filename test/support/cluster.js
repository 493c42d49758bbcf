// A real cluster for tests and the soak: Redis, a coordinator and workers, each a process.
import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { findRedis } from '../../dist/coordinator/redis/find-redis.js';
import { startRedis } from '../../dist/coordinator/redis/start-redis.js';
import { parseAddress } from '../../dist/proto/address.js';
import { connect } from '../../dist/proto/connection.js';

const BIN = fileURLToPath(new URL('../../dist/cli/lexalign.cjs', import.meta.url));
const PATIENCE_MS = 100_000;
let redisProgram;

/** Polls until `probe` returns something truthy, and returns that. */
export async function until(probe) {
  const deadline = Date.now() + PATIENCE_MS;
  for (; Date.now() < deadline; await setTimeout(25)) {
    const found = await probe();
    if (found) return found;
  }
  throw new Error(`gave up waiting for ${probe}`);
}

/** The first of so many in a row. They lie below those that the system hands out for port 0. */
export function freePorts(count) {
  const isFree = (port) =>
    new Promise((resolve) => {
      const server = createServer().on('error', () => resolve(false));
      server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
    });
  return until(async () => {
    const first = randomInt(10_000, 30_000);
    const ports = Array.from({ length: count }, (_, k) => first + k);
    return (await Promise.all(ports.map(isFree))).every(Boolean) && first;
  });
}

export class Speaker {
  stderr = '';
  hasExited = false;

  /** Waits until its standard error matches, and returns the match. */
  says(pattern) {
    return until(() => {
      const match = pattern.exec(this.stderr);
      if (!match && this.hasExited) throw new Error(`it never said ${pattern}:\n${this.stderr}`);
      return match;
    });
  }
}

/** A running lexalign command. `prefix` is a command to run it under. */
export class Process extends Speaker {
  stdout = '';

  constructor(args, { env, cwd, prefix = [], node = process.execPath, bin = BIN } = {}) {
    super();
    const [program, ...rest] = [...prefix, node, bin, ...args.map(String)];
    this.child = spawn(program, rest, { cwd, env: { ...process.env, LEXALIGN_TOKEN: '', ...env } });
    for (const name of ['stdout', 'stderr']) {
      this.child[name].setEncoding('utf8').on('data', (text) => (this[name] += text));
    }
    this.result = once(this.child, 'close').then(([status]) => {
      this.hasExited = true;
      return { status, stdout: this.stdout, stderr: this.stderr };
    });
  }

  /** Waits for a line of its JSON log. */
  async logs(message) {
    return JSON.parse((await this.says(new RegExp(`^\\{.*"msg":"${message}.*\\}$`, 'm')))[0]);
  }

  signal(name) {
    this.child.kill(name);
  }

  stop(signal = 'SIGKILL') {
    this.signal(signal);
    return this.result;
  }
}

export class Cluster {
  folder = mkdtempSync(join(tmpdir(), 'lexalign-cluster-'));
  data = join(this.folder, 'data');
  processes = [];

  /** `flags` go to the coordinator, and `shared` to workers too. `access` is for `this.rpc`. */
  constructor({ flags = [], shared = [], env, access = {}, host = '127.0.0.1', bin } = {}) {
    Object.assign(this, { flags, shared, env, access, bin, address: `${host}:0` });
  }

  /** Resolves once all the workers have joined. */
  async start(workers) {
    await this.startRedis();
    await this.startCoordinator();
    this.workers = await Promise.all(Array.from({ length: workers }, () => this.addWorker()));
    return this;
  }

  spawn(args, options = {}) {
    const env = { ...this.env, ...options.env };
    const started = new Process(args, { cwd: this.folder, bin: this.bin, ...options, env });
    this.processes.push(started);
    return started;
  }

  /** A second call takes the same port, and the same data unless `keepData` is false. */
  async startRedis({ keepData = true } = {}) {
    const folder = join(this.folder, 'redis');
    if (!keepData) rmSync(folder, { recursive: true });
    mkdirSync(folder, { recursive: true });
    const { port, password } = this.redis ?? {};
    this.redis = await startRedis(await (redisProgram ??= findRedis()), { folder, port, password });
  }

  spawnCoordinator(flags = [], options) {
    const places = ['--listen', this.address, '--data', this.data, '--redis', this.redis.url];
    const all = [...places, '--threads', 1, ...this.shared, ...this.flags, ...flags];
    return this.spawn(['coordinator', ...all], options);
  }

  /** A second call takes the same port and data. */
  async startCoordinator(flags, options) {
    this.coordinator = this.spawnCoordinator(flags, options);
    ({ address: this.address, dashboard: this.dashboard } =
      await this.coordinator.logs('listening'));
    this.rpc?.close();
    this.rpc = connect('Coordinator', parseAddress('', this.address), this.access);
  }

  spawnWorker(flags = [], options) {
    const all = ['--coordinator', this.address, '--threads', 1, ...this.shared, ...flags];
    return Object.assign(this.spawn(['worker', ...all], options), { isWorker: true });
  }

  async addWorker(flags, options) {
    const worker = this.spawnWorker(flags, options);
    worker.address = (await worker.logs('listening')).address;
    await worker.logs('joined');
    return worker;
  }

  /** Starts a client's command against this cluster. */
  client(args, options) {
    return this.spawn([...args, '--cluster', this.address], options);
  }

  async statusOf(run) {
    return (await this.rpc.Status({})).runs.find((status) => status.run === run);
  }

  /** Waits until the coordinator's account of `worker` passes `test`. */
  untilWorker({ address }, test) {
    return until(async () => {
      const { workers } = await this.rpc.Status({});
      return workers.find((worker) => worker.address === address && test(worker));
    });
  }

  async close() {
    this.rpc?.close();
    await Promise.all([...this.processes.map((each) => each.stop()), this.redis?.stop('SIGKILL')]);
    rmSync(this.folder, { recursive: true, force: true });
  }
}

/** The id of the run that an `align --cluster` submitted. */
export async function runOf(client) {
  return (await client.says(/submitted run (\w+)/))[1];
}
