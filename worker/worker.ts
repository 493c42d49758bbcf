import { randomUUID } from 'node:crypto';
import type { Access } from '../proto/access.js';
import { formatAddress, isWildcard, type Address } from '../proto/address.js';
import { connect } from '../proto/connection.js';
import type { HeartbeatReply } from '../proto/generated.js';
import type { Handlers } from '../proto/handlers.js';
import { createLog } from '../proto/log.js';
import { serve } from '../proto/server.js';
import { collectWhenIdle } from '../src/arrays/shared-memory.js';
import { makeFolder } from '../src/checkpoints/folder.js';
import { RELEASE } from '../src/checkpoints/release.js';
import { ThreadPool } from '../src/threads/thread-pool.js';
import { answer } from './answer.js';
import { BlockCache } from './block-cache.js';
import { DataRoot } from './data-root.js';
import { keepBeating } from './heartbeat.js';
import { ShardScopes } from './shard-scopes.js';

const DRAIN_MS = 20_000;
const FAREWELL_MS = 1000;

export interface WorkerSettings {
  coordinator: Address;
  listen: Address;
  /** Where the coordinator finds this worker, if not where it listens. Port 0 is the one it listens on. */
  advertise?: Address;
  threads: number;
  cacheFolder: string;
  cacheBytes: number;
  /** The folder in which it may read shards and write links. */
  dataRoot?: string;
  access: Access;
}

/** Serves until `stop` resolves, and then finishes the tasks in hand. */
export async function runWorker(settings: WorkerSettings, stop: Promise<void>): Promise<void> {
  const { listen, advertise = listen, access, threads } = settings;
  await makeFolder(settings.cacheFolder);
  const log = createLog('worker');
  const cache = new BlockCache(settings.cacheFolder, settings.cacheBytes);
  const coordinator = connect('Coordinator', settings.coordinator, access);
  const pool = new ThreadPool(threads, true);
  const root = settings.dataRoot === undefined ? undefined : await DataRoot.open(settings.dataRoot);
  const shards = new ShardScopes(root, pool, settings.cacheFolder);
  collectWhenIdle(() => cache.bytes === 0);
  const handlers: Handlers<'Worker'> = {
    Ping: () => ({}),
    Run: (request, { signal }) =>
      answer({ coordinator, cache, threads: pool, shards }, request, signal),
  };
  const server = await serve('Worker', handlers, listen, access);
  log.info({ address: formatAddress(server.address), threads }, 'listening');

  const info = {
    id: randomUUID(),
    host: isWildcard(advertise.host) ? '' : advertise.host,
    port: advertise.port || server.address.port,
    threads,
    draining: false,
    release: RELEASE,
    hasDataRoot: root !== undefined,
  };
  const send = (timeoutMs?: number): Promise<HeartbeatReply> =>
    coordinator.Heartbeat({ ...info, cachedBytes: cache.bytes }, timeoutMs);
  const onBeat = (reply?: HeartbeatReply): void => {
    server.setHealthy(reply !== undefined && !info.draining);
    for (const kept of reply ? [cache, shards] : []) kept.keepOnly(reply?.scopes ?? []);
  };
  const stopped = new AbortController();
  const { signal } = stopped;
  const address = formatAddress(settings.coordinator);
  try {
    await Promise.race([stop, keepBeating({ coordinator: address, send, onBeat, log, signal })]);
    log.info('draining');
    info.draining = true;
    await send(FAREWELL_MS).catch(() => undefined);
  } finally {
    await server.close(DRAIN_MS);
    stopped.abort();
    coordinator.close();
    await pool.close();
  }
  log.info('stopped');
}
