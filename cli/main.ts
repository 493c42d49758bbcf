#!/usr/bin/env node
import { exitOnSignals, reportFailure } from './exit.js';
import { missingNodeFlags, restartWith } from './restart.js';

async function main(script: string, args: string[]): Promise<number | undefined> {
  const flags = missingNodeFlags(args);
  if (flags.length > 0) return restartWith(flags, script, args);
  exitOnSignals();
  // Only now, since it loads the kernels.
  const { run } = await import('./program.js');
  return run(args, script);
}

// Threads and connections that a failure left behind must not hold the exit up.
void main(process.argv[1], process.argv.slice(2))
  .catch(reportFailure)
  .then((status) => status === undefined || process.exit(status));
