import type { Command } from 'commander';
import { defaultThreads } from '../src/files/machine-limits.js';
import { flagOf } from '../src/options/option.js';
import { addCoordinatorFlags, coordinatorSettings } from './coordinator-flags.js';
import type { CoordinatorFlags } from './coordinator-flags.js';
import { stopRequested } from './exit.js';
import { parseThreads, wholeNumber } from './flags.js';

interface Flags extends CoordinatorFlags {
  workers: number;
  threads?: number;
  dataRoot?: string;
}

const PASSED_TO_WORKERS = ['dataRoot', 'tokenFile', 'tlsCa', 'tlsCert', 'tlsKey'] as const;

export function define(command: Command): void {
  command
    .description('start Redis, a coordinator and workers on this machine')
    .option('--workers <n>', 'worker processes', wholeNumber('workers', 0, 256), 2)
    .option('--threads <n>', 'threads per worker (default: its share of the cores)', parseThreads)
    .option('--data-root <dir>', 'the folder in which workers may read shards and write links')
    .option('--data <dir>', 'where runs, checkpoints and corpora are kept', 'lexalign-data');
  addCoordinatorFlags(command);
  command.action(startCluster);
}

async function startCluster(flags: Flags): Promise<void> {
  const stop = stopRequested();
  const settings = await coordinatorSettings(flags);
  const { formatAddress, isWildcard } = await import('../proto/address.js');
  const { runCoordinator } = await import('../coordinator/coordinator.js');
  const { findRedis } = await import('../coordinator/redis/find-redis.js');
  const { startRedis } = await import('../coordinator/redis/start-redis.js');
  const { WorkerProcesses } = await import('./worker-processes.js');

  const threads = flags.threads ?? defaultThreads(flags.workers);
  const passed = PASSED_TO_WORKERS.flatMap((name) =>
    flags[name] ? [flagOf(name), flags[name]] : [],
  );
  const program = await findRedis((folder) => console.error(`unpacking Redis into ${folder}`));
  // The queue is rebuilt from the data folder, so this Redis need keep nothing.
  const redis = await startRedis(program);
  const workers = new WorkerProcesses();
  try {
    await runCoordinator({ ...settings, redisUrl: redis.url }, stop, ({ host, port }, log) => {
      const coordinator = formatAddress({ host: isWildcard(host) ? '127.0.0.1' : host, port });
      const args = ['--coordinator', coordinator, '--threads', String(threads), ...passed];
      for (let k = 0; k < flags.workers; k++) workers.start(args, log);
    });
  } finally {
    await workers.stop();
    await redis.stop();
  }
  process.exit(0);
}
