import { Option, type Command } from 'commander';
import { UsageError } from '../src/errors.js';
import { addCoordinatorFlags, coordinatorSettings } from './coordinator-flags.js';
import type { CoordinatorFlags } from './coordinator-flags.js';
import { stopRequested } from './exit.js';
import { parseThreads } from './flags.js';

interface Flags extends CoordinatorFlags {
  redis: string;
  redisCa?: string;
  threads?: number;
}

export function define(command: Command): void {
  command
    .description("keep a cluster's runs, and hand their work to workers")
    .requiredOption('--data <dir>', 'where runs, checkpoints and corpora are kept')
    .addOption(
      new Option('--redis <url>', 'the Redis, Sentinel or Redis Cluster that holds the queue')
        .env('LEXALIGN_REDIS')
        .default('redis://127.0.0.1:6379'),
    )
    .option('--redis-ca <file>', 'with rediss://, trust the certificates that this one signed')
    .option('--threads <n>', 'threads for summing tables (default: all cores)', parseThreads);
  addCoordinatorFlags(command);
  command.action(async (flags: Flags) => {
    const stop = stopRequested();
    const { parseRedisUrl } = await import('../coordinator/redis/redis-url.js');
    const { readAuthority } = await import('./cluster-access.js');
    const place = parseRedisUrl(flags.redis);
    if (flags.redisCa !== undefined && !place.usesTls)
      throw new UsageError('--redis-ca needs a --redis that starts with rediss');
    const redis = { ...place, ca: await readAuthority('--redis-ca', flags.redisCa) };
    const settings = await coordinatorSettings(flags, { threads: flags.threads });
    const { runCoordinator } = await import('../coordinator/coordinator.js');
    await runCoordinator({ ...settings, redis }, stop);
    // BullMQ's timers linger when Redis is down.
    process.exit(0);
  });
}
