import type { Access } from '../proto/access.js';
import { formatAddress, type Address } from '../proto/address.js';
import { createLog, type Log } from '../proto/log.js';
import { serve } from '../proto/server.js';
import { collectWhenIdle } from '../src/arrays/shared-memory.js';
import { ThreadPool } from '../src/threads/thread-pool.js';
import type { Threads } from '../src/threads/threads.js';
import { keepCleaning } from './clean-up.js';
import { serveDashboard } from './dashboard/dashboard.js';
import { Problems } from './dashboard/problems.js';
import { Metrics } from './metrics.js';
import type { Parts } from './parts.js';
import type { RunSettings } from './runs/assignment.js';
import { RunStore } from './runs/run-store.js';
import { Scheduler } from './runs/scheduler.js';
import { StepQueue } from './runs/step-queue.js';
import { coordinatorService } from './service.js';
import { CorpusFiles } from './storage/corpus-files.js';
import { openDataFolder, type DataFolder } from './storage/data-folder.js';
import { OpenCorpora } from './storage/open-corpora.js';
import { Dispatcher } from './workers/dispatcher.js';
import { Roster } from './workers/roster.js';

const DRAIN_MS = 20_000;
const HEALTH_EVERY_MS = 500;

export interface CoordinatorSettings extends RunSettings {
  listen: Address;
  http?: Address;
  access: Access;
  redisUrl: string;
  dataFolder: string;
  /** For cutting, summing and normalising tables. */
  threads: number;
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

    const service = coordinatorService(parts, settings.maxUploadBytes);
    const server = await serve('Coordinator', service, listen, access);
    closers.push(() => server.close(0));
    const dashboard = http && (await serveDashboard(parts, problems, http, access));
    const isHealthy = (): boolean => queue.isConnected && !scheduler.isDraining;
    const healthTimer = setInterval(() => server.setHealthy(isHealthy()), HEALTH_EVERY_MS);
    const cleaning = new AbortController();
    closers.push(() => {
      dashboard?.close();
      clearInterval(healthTimer);
      cleaning.abort();
    });
    void keepCleaning(parts, settings.keepMs, log, cleaning.signal);
    collectWhenIdle(() => parts.runs.unfinished.length === 0);
    scheduler.admit();
    log.info({ address: formatAddress(server.address), dashboard: dashboard?.url }, 'listening');
    onListening?.(server.address, log);

    await Promise.race([stop, folder.lock.lost]);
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
  threads: Threads,
  metrics: Metrics,
  log: Log,
): Promise<Parts> {
  const { fence } = folder.lock;
  const runs = new RunStore(folder.runs, fence, settings.maxQueued, log);
  await runs.load();
  const roster = new Roster(settings.access, settings.workerTimeoutMs, log);
  const dispatcher = new Dispatcher(roster, metrics, log);
  const corpora = new OpenCorpora(new CorpusFiles(folder.corpora, fence), dispatcher, threads);
  const queue = new StepQueue(settings.redisUrl, `lexalign-${folder.id}`, log);
  const scheduler = new Scheduler(settings, { runs, corpora, roster, queue, metrics }, log);
  return { roster, dispatcher, corpora, runs, queue, scheduler, metrics };
}
