import { randomUUID } from 'node:crypto';
import type { Access } from '../proto/access.js';
import { formatAddress, isWildcard, type Address } from '../proto/address.js';
import { collectLessOften } from '../proto/chunks.js';
import { connect } from '../proto/connection.js';
import type { HeartbeatReply } from '../proto/generated.js';
import type { Handlers } from '../proto/handlers.js';
import { serveHttp } from '../proto/http.js';
import { createLog } from '../proto/log.js';
import { serve } from '../proto/server.js';
import { hasRuntime } from '../src/encoder/runtime.js';
import { errorMessage } from '../src/errors.js';
import { collectWhenIdle } from '../src/runtime/arrays/shared-memory.js';
import { memoryLimitBytes } from '../src/runtime/files/machine-limits.js';
import { ThreadPool } from '../src/runtime/threads/thread-pool.js';
import { Activity } from './activity.js';
import { answer } from './answer.js';
import { BlockCache } from './block-cache.js';
import { DataRoot } from './data-root.js';
import { keepBeating } from './heartbeat.js';
import { ShardScopes } from './own-shards.js';
import { WholeTrainings } from './whole-trainings.js';

const DRAIN_MS = 20_000;
const FAREWELL_MS = 1000;

export interface WorkerSettings {
  coordinator: Address;
  listen: Address;
  /** Where the coordinator finds this worker, if not where it listens. Port 0 is the one it listens on. */
  advertise?: Address;
  http?: Address;
  /** The worker leaves after this long without a task. */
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
  const log = createLog('worker');
  const cache = new BlockCache(settings.cacheFolder, settings.cacheBytes);
  await cache.prepare();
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

  const state = { hasCoordinator: false, folderFault: '', isStopping: false };
  const takesTasks = (): boolean => !state.folderFault && !state.isStopping;
  const isReady = (): boolean => state.hasCoordinator && takesTasks();
  const routes = http && (await import('./metrics.js')).metricsRoutes(activity, cache);
  const pages = routes && (await serveHttp({ routes, isReady }, http, access));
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
  const checkFolders = async (): Promise<void> => {
    await cache.prepare();
    if (settings.dataRoot !== undefined) await DataRoot.open(settings.dataRoot);
  };
  const send = async (timeoutMs?: number): Promise<HeartbeatReply> => {
    const cause = await checkFolders().then(() => '', errorMessage);
    if (cause && cause !== state.folderFault)
      log.error({ cause }, 'a folder fails; taking no tasks');
    if (state.folderFault && !cause) log.info('the folders work again');
    state.folderFault = cause;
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
