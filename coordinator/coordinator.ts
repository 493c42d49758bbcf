import { setTimeout } from 'node:timers/promises';
import type { Access } from '../proto/access.js';
import { formatAddress, type Address } from '../proto/address.js';
import { collectLessOften } from '../proto/chunks.js';
import { serveHttp } from '../proto/http.js';
import { createLog, type Log } from '../proto/log.js';
import { serve } from '../proto/server.js';
import { errorMessage } from '../src/errors.js';
import { collectWhenIdle } from '../src/runtime/arrays/shared-memory.js';
import { ThreadPool } from '../src/runtime/threads/thread-pool.js';
import { Problems } from './dashboard/problems.js';
import { actionsOf, routesOf } from './dashboard/routes.js';
import { MemoryBudget } from './memory/budget.js';
import { Metrics } from './metrics.js';
import type { Parts } from './parts.js';
import type { RedisPlace } from './redis/redis-url.js';
import type { RunSettings } from './runs/assignment.js';
import { conduct } from './runs/conduct.js';
import { RunStore } from './runs/run-store.js';
import { Admission } from './scheduling/admission.js';
import { Scheduler } from './scheduling/scheduler.js';
import { StepQueue } from './scheduling/step-queue.js';
import { coordinatorService } from './service.js';
import { CorpusFiles } from './storage/corpus-files.js';
import { openDataFolder, type DataFolder } from './storage/data-folder.js';
import { OpenCorpora } from './storage/open-corpora.js';
import { Dispatcher } from './workers/dispatcher.js';
import { Roster } from './workers/roster.js';

const DRAIN_MS = 20_000;
const HEALTH_EVERY_MS = 250;
/** A user's next run on a corpus often follows soon, and then finds it indexed. */
const KEEP_OPEN_MS = 120_000;

export interface CoordinatorSettings extends RunSettings {
  listen: Address;
  http?: Address;
  access: Access;
  redis: RedisPlace;
  dataFolder: string;
  /** For cutting, summing and normalising tables. */
  threads: number;
  memoryBytes: number;
  maxQueued: number;
  maxUploadBytes: number;
  workerTimeoutMs: number;
  keepMs: number;
}

/** Serves until `stop` resolves, and then checkpoints its runs. */
export async function runCoordinator(
  settings: CoordinatorSettings,
  stop: Promise<void>,
  onListening?: (address: Address, log: Log) => void,
): Promise<void> {
  const { listen, http, access } = settings;
  const metrics = new Metrics();
  const problems = new Problems(metrics);
  const log = createLog('coordinator', (line) => problems.add(line));
  const folder = await openDataFolder(settings.dataFolder);
  const closers: (() => unknown)[] = [() => folder.lock.release()];
  try {
    const threads = new ThreadPool(settings.threads);
    const parts = await assemble(settings, folder, threads, metrics, log);
    const { roster, dispatcher, queue, scheduler } = parts;
    closers.push(
      () => threads.close(),
      () => [scheduler, queue, dispatcher, roster].forEach((part) => part.close()),
    );

    await scheduler.recover();

    const service = coordinatorService(parts, settings.maxUploadBytes);
    const server = await serve('Coordinator', service, listen, access);
    closers.push(() => server.close(0));
    const isReady = (): boolean => queue.isReady && !scheduler.isDraining;
    const site = { routes: routesOf(parts, problems), actions: actionsOf(parts), isReady };
    const dashboard = http && (await serveHttp(site, http, access));
    const healthTimer = setInterval(() => server.setHealthy(isReady()), HEALTH_EVERY_MS);
    const cleaning = new AbortController();
    closers.push(() => {
      dashboard?.close();
      clearInterval(healthTimer);
      cleaning.abort();
    });
    void keepCleaning(parts, settings.keepMs, log, cleaning.signal);
    collectLessOften();
    collectWhenIdle(() => parts.runs.unfinished.length === 0);
    const address = formatAddress(server.address);
    const { memoryBytes } = settings;
    log.info({ address, dashboard: dashboard?.url, memoryBytes }, 'listening');
    onListening?.(server.address, log);

    await Promise.race([stop, folder.lock.lost, queue.serve(scheduler)]);
    log.info('draining');
    await scheduler.drain(DRAIN_MS);
  } finally {
    for (const close of closers.reverse()) await close();
  }
  log.info('stopped');
}

async function assemble(
  settings: CoordinatorSettings,
  folder: DataFolder,
  threads: ThreadPool,
  metrics: Metrics,
  log: Log,
): Promise<Parts> {
  const { fence } = folder.lock;
  const runs = new RunStore(folder.runs, fence, settings.maxQueued, log);
  await runs.load();
  const roster = new Roster(settings.access, settings.workerTimeoutMs, log);
  const dispatcher = new Dispatcher(roster, metrics, log, threads.count);
  const budget = new MemoryBudget(settings.memoryBytes);
  const files = new CorpusFiles(folder.corpora, fence);
  const corpora = new OpenCorpora(files, dispatcher, threads, budget);
  const { redis, maxRuns } = settings;
  const queue = new StepQueue({ redis, id: folder.id, concurrency: maxRuns }, log);
  const admission = new Admission(
    budget,
    {
      conduct: (context) => conduct({ ...context, settings, log }, corpora, runs),
      freeMemory: () => threads.freeMemory(),
      onRoom: () => queue.wake(),
    },
    log,
  );
  const scheduler = new Scheduler({ runs, queue, admission, roster, metrics }, log);
  const scheduling = { queue, budget, admission, scheduler, maxRuns };
  return { roster, dispatcher, corpora, runs, metrics, ...scheduling };
}

/** Removes what has been out of use for `keepMs`, until `signal` aborts. */
async function keepCleaning(
  { runs, corpora }: Parts,
  keepMs: number,
  log: Log,
  signal: AbortSignal,
): Promise<void> {
  const isNeeded = (name: string): boolean =>
    corpora.has(name) || runs.unfinished.some(({ facts }) => facts.corpus === name);
  const everyMs = Math.min(Math.max(250, keepMs / 4), KEEP_OPEN_MS / 4);
  while (await setTimeout(everyMs, true, { signal }).catch(() => false)) {
    try {
      const now = Date.now();
      await runs.removeEnded(now - keepMs);
      corpora.closeUnused(now - Math.min(keepMs, KEEP_OPEN_MS));
      await corpora.files.removeUnused(now - keepMs, isNeeded);
    } catch (error) {
      log.error({ cause: errorMessage(error) }, 'cannot clean up');
    }
  }
}
