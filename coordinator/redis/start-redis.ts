import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { LexalignError } from '../../src/errors.js';
import type { RedisProgram } from './find-redis.js';

/** Runs `$0 -`, and ends it when the pipe from this process closes, as even SIGKILL makes it do. */
const TETHERED = '(read -r _ <&3; kill 0) >&- 2>&- & exec "$0" - 3<&-';

export interface RedisSettings {
  /** Where it keeps its data. Without one, it keeps none. */
  folder?: string;
  /** By default, a free one. */
  port?: number;
  /** By default, a random one: other users of the machine can reach loopback too. */
  password?: string;
}

export interface RedisServer {
  readonly url: string;
  readonly port: number;
  readonly password: string;
  stop(signal?: NodeJS.Signals): Promise<void>;
}

/** Starts a Redis on loopback, which ends with this process. */
export async function startRedis(
  { path, env }: RedisProgram,
  { folder, ...settings }: RedisSettings = {},
): Promise<RedisServer> {
  const { port = await freePort(), password = randomBytes(16).toString('hex') } = settings;
  // In its own process group, it is spared a Ctrl-C until the coordinator has drained.
  const child = spawn('/bin/sh', ['-c', TETHERED, path], {
    env,
    cwd: folder,
    detached: true,
    stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
  });
  child.on('exit', () => child.stdio[3]?.destroy());
  const exited = once(child, 'close');
  // On standard input, the password stays out of the process list.
  child.stdin.end(
    `bind 127.0.0.1\nport ${port}\nrequirepass ${password}\nsave ""\n` +
      `maxmemory-policy noeviction\nappendonly ${folder ? 'yes' : 'no'}\n`,
  );

  let output = '';
  const ready = new Promise<true>((resolve) => {
    const hear = (text: Buffer): void => {
      output = output.slice(-2000) + text.toString();
      if (output.includes('Ready to accept connections')) resolve(true);
    };
    for (const stream of [child.stdout, child.stderr]) stream.on('data', hear);
  });
  if ((await Promise.race([ready, exited])) !== true) {
    const isTaken = output.includes('Address already in use');
    const cause = isTaken ? `port ${port} is in use` : output.trim().split('\n').at(-1);
    throw new LexalignError(`Redis did not start: ${cause ?? ''}`);
  }
  return {
    url: `redis://:${password}@127.0.0.1:${port}`,
    port,
    password,
    async stop(signal) {
      child.kill(signal);
      await exited;
    },
  };
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
