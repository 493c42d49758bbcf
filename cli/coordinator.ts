import { Option, type Command } from 'commander';
import { UsageError } from '../src/errors.js';
import { addCoordinatorFlags, coordinatorSettings } from './coordinator-flags.js';
import type { CoordinatorFlags } from './coordinator-flags.js';
import { stopRequested } from './exit.js';
import { parseThreads } from './flags.js';

interface Flags extends CoordinatorFlags {
  redis: string;
  threads?: number;
}

export function define(command: Command): void {
  command
    .description("keep a cluster's runs, and hand their work to workers")
    .requiredOption('--data <dir>', 'where runs, checkpoints and corpora are kept')
    .addOption(
      new Option('--redis <url>', 'the Redis that holds the queue')
        .env('LEXALIGN_REDIS')
        .default('redis://127.0.0.1:6379'),
    )
    .option('--threads <n>', 'threads for summing tables (default: all cores)', parseThreads);
  addCoordinatorFlags(command);
  command.action(async (flags: Flags) => {
    const stop = stopRequested();
    checkRedisUrl(flags.redis);
    const settings = await coordinatorSettings(flags, flags.threads);
    const { runCoordinator } = await import('../coordinator/coordinator.js');
    await runCoordinator({ ...settings, redisUrl: flags.redis }, stop);
    // BullMQ's timers linger when Redis is down.
    process.exit(0);
  });
}

/** It may hold a password, so the message does not repeat it. */
function checkRedisUrl(url: string): void {
  const hasStrayPercent = /%(?![\da-f]{2})/i.test(url);
  if (/^rediss?:\/\/[^/?#]+(\/\d*)?(\?.*)?$/.test(url) && URL.canParse(url) && !hasStrayPercent)
    return;
  throw new UsageError(
    '--redis must be a URL such as redis://HOST:PORT or redis://:PASSWORD@HOST:PORT/DATABASE\n' +
      'In a password, write % / ? # as %25 %2F %3F %23.',
  );
}
