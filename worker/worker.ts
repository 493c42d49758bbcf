import { randomUUID } from 'node:crypto';
import type { Access } from '../proto/access.js';
import { formatAddress, isWildcard, type Address } from '../proto/address.js';
import { collectLessOften } from '../proto/chunks.js';
import { connect } from '../proto/connection.js';
import type { HeartbeatReply } from '../proto/generated.js';
import type { Handlers } from '../proto/handlers.js';
import { serveHttp, type Site } from '../proto/http.js';
import { createLog } from '../proto/log.js';
import { serve } from '../proto/server.js';
import { collectWhenIdle } from '../src/runtime/arrays/shared-memory.js';
import { hasRuntime } from '../src/encoder/runtime.js';
import { memoryLimitBytes } from '../src/runtime/files/machine-limits.js';
import { ThreadPool } from '../src/runtime/threads/thread-pool.js';
import { Activity } from './activity.js';
import { answer } from './answer.js';
import { BlockCache } from './block-cache.js';
import { DataRoot } from './data-root.js';
import { folderCheck, prepareCache } from './folder-check.js';
import { keepBeating } from './heartbeat.js';
import { ShardScopes } from './shard-scopes.js';
import { WholeTrainings } from './whole-trainings.js';

const DRAIN_MS = 20_000;
const FAREWELL_MS = 1000;

export interface WorkerSettings {
  coordinator: Address;
  listen: Address;
  /** Where the coordinator finds this worker, if not where it listens. Port 0 is the one it listens on. */
  advertise?: Address;
  http?: Address;
  /** It leaves after so long without a task. */
  mostIdleMs: number;
  threads: number;
  cacheFolder: string;
  cacheBytes: number;
  /** The folder in which it may read shards and write links. */
  dataRoot?: string;
  access: Access;
}

/** Serves until `stop` resolves, and then finishes the tasks in hand. */
export async function runWorker(
  settings: WorkerSettings,
  stop: Promise<void>,
  onListening?: () => void,
): Promise<void> {
  const { listen, advertise = listen, http, access, threads } = settings;
  await prepareCache(settings.cacheFolder);
  const log = createLog('worker');
  const cache = new BlockCache(settings.cacheFolder, settings.cacheBytes);
  const coordinator = connect('Coordinator', settings.coordinator, access);
  const pool = new ThreadPool(threads, true);
  const activity = new Activity(pool);
  const root = settings.dataRoot === undefined ? undefined : await DataRoot.open(settings.dataRoot);
  const shards = new ShardScopes(root, pool, settings.cacheFolder);
  const trainings = new WholeTrainings();
  collectLessOften();
  collectWhenIdle(() => cache.bytes === 0);
  const handlers: Handlers<'Worker'> = {
    Ping: () => ({}),
    Run: (request, { signal }) =>
      answer({ coordinator, cache, activity, shards, trainings }, request, signal),
  };
  const server = await serve('Worker', handlers, listen, access);

  const state = { hasCoordinator: false, hasFolders: true, isStopping: false };
  const takesTasks = (): boolean => state.hasFolders && !state.isStopping;
  const isReady = (): boolean => state.hasCoordinator && takesTasks();
  const pages =
    http && (await serveHttp({ routes: await routesOf(activity, cache), isReady }, http, access));
  log.info({ address: formatAddress(server.address), http: pages?.url, threads }, 'listening');
  onListening?.();

  const info = {
    id: randomUUID(),
    host: isWildcard(advertise.host) ? '' : advertise.host,
    port: advertise.port || server.address.port,
    canEncode: hasRuntime(),
    threads,
    hasDataRoot: root !== undefined,
    icu: process.versions.icu ?? '',
    memoryBytes: memoryLimitBytes(),
    cacheLimitBytes: Math.floor(settings.cacheBytes),
  };
  const checkFolders = folderCheck(settings, log);
  const send = async (timeoutMs?: number): Promise<HeartbeatReply> => {
    state.hasFolders = await checkFolders();
    const news = { draining: !takesTasks(), cachedBytes: cache.bytes };
    return coordinator.Heartbeat({ ...info, ...news }, timeoutMs);
  };
  const onBeat = (reply?: HeartbeatReply): void => {
    state.hasCoordinator = reply !== undefined;
    server.setHealthy(isReady());
    for (const kept of reply ? [cache, shards, trainings] : []) kept.keepOnly(reply?.scopes ?? []);
  };
  const stopped = new AbortController();
  const { signal } = stopped;
  const address = formatAddress(settings.coordinator);
  try {
    await Promise.race([
      stop,
      activity.idleFor(settings.mostIdleMs).then(() => log.info('idle for --exit-when-idle')),
      keepBeating({ coordinator: address, send, onBeat, log, signal }),
    ]);
    log.info('draining');
    state.isStopping = true;
    await send(FAREWELL_MS).catch(() => undefined);
  } finally {
    await server.close(DRAIN_MS);
    stopped.abort();
    pages?.close();
    coordinator.close();
    await activity.close();
  }
  log.info('stopped');
}

async function routesOf(activity: Activity, cache: BlockCache): Promise<Site['routes']> {
  const { metricsRoute } = await import('./metrics.js');
  const read = { tasks: () => activity.tasks, cacheBytes: () => cache.bytes };
  return new Map([['/metrics', metricsRoute(read)]]);
}
