import type { Command } from 'commander';
import { flagOf, UsageError } from '../src/errors.js';
import { defaultThreads } from '../src/runtime/files/machine-limits.js';
import { addCoordinatorFlags, coordinatorSettings } from './coordinator-flags.js';
import type { CoordinatorFlags } from './coordinator-flags.js';
import { stopRequested } from './exit.js';
import { parseThreads, wholeNumber } from './flags.js';

interface Flags extends CoordinatorFlags {
  workers: number;
  threads?: number;
  dataRoot?: string;
  workerPort?: number;
  redisPort?: number;
}

const LAST_PORT = 0xffff;
const PASSED_TO_WORKERS = ['dataRoot', 'tokenFile', 'tlsCa', 'tlsCert', 'tlsKey'] as const;

export function define(command: Command): void {
  command
    .description('start Redis, a coordinator and workers on this machine')
    .option('--workers <n>', 'worker processes', wholeNumber('workers', 0, 256), 2)
    .option('--threads <n>', 'threads per worker (default: its share of the cores)', parseThreads)
    .option(
      '--worker-port <n>',
      "the first worker's port; the others take the next ones (default: any)",
      wholeNumber('workerPort', 1, LAST_PORT),
    )
    .option(
      '--redis-port <n>',
      "Redis's port (default: any)",
      wholeNumber('redisPort', 1, LAST_PORT),
    )
    .option('--data-root <dir>', 'the folder in which workers may read shards and write links')
    .option('--data <dir>', 'where runs, checkpoints and corpora are kept', 'lexalign-data');
  addCoordinatorFlags(command);
  command.action(startCluster);
}

async function startCluster(flags: Flags): Promise<void> {
  const stop = stopRequested();
  const { workerPort, workers: count } = flags;
  if (workerPort && workerPort + count - 1 > LAST_PORT)
    throw new UsageError(`--worker-port ${workerPort} leaves no room for ${count} workers' ports`);
  const settings = await coordinatorSettings(flags, { share: count > 0 ? 1 / 2 : 1 });
  const { formatAddress, isWildcard } = await import('../proto/address.js');
  const { runCoordinator } = await import('../coordinator/coordinator.js');
  const { findRedis } = await import('../coordinator/redis/find-redis.js');
  const { parseRedisUrl } = await import('../coordinator/redis/redis-url.js');
  const { startRedis } = await import('../coordinator/redis/start-redis.js');
  const { WorkerProcesses } = await import('./worker-processes.js');

  const threads = flags.threads ?? defaultThreads(flags.workers);
  const passed = PASSED_TO_WORKERS.flatMap((name) =>
    flags[name] ? [flagOf(name), flags[name]] : [],
  );
  const program = await findRedis((folder) => console.error(`unpacking Redis into ${folder}`));
  // The queue is rebuilt from the data folder, so this Redis need keep nothing.
  const redis = await startRedis(program, { port: flags.redisPort });
  const workers = new WorkerProcesses();
  try {
    const all = { ...settings, redis: parseRedisUrl(redis.url) };
    await runCoordinator(all, Promise.race([stop, workers.failure]), ({ host, port }, log) => {
      const coordinator = formatAddress({ host: isWildcard(host) ? '127.0.0.1' : host, port });
      const args = ['--coordinator', coordinator, '--threads', String(threads), ...passed];
      for (let k = 0; k < count; k++) {
        workers.start([...args, '--listen', `127.0.0.1:${workerPort ? workerPort + k : 0}`], log);
      }
    });
    workers.throwIfFailed();
  } finally {
    await workers.stop();
    await redis.stop();
  }
  process.exit(0);
}
