import { constants } from 'node:os';
import { CommanderError } from 'commander';
import { errorCode, errorMessage, UsageError } from '../src/errors.js';
import { STDERR, writeStandard } from '../src/files/standard-streams.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

let drain: (() => void) | undefined;

/** Leaves through `process.exit`, whose handlers remove unfinished files. */
export function exitOnSignals(): void {
  for (const signal of SIGNALS) {
    process.on(signal, () => {
      if (!drain) process.exit(128 + constants.signals[signal]);
      drain();
      drain = undefined;
    });
  }
}

/** For a server: the first signal resolves this instead of ending the process. A second one ends it. */
export function stopRequested(): Promise<void> {
  return new Promise((resolve) => (drain = resolve));
}

/** Returns the exit status: 2 for wrong usage, and 1 otherwise. LEXALIGN_DEBUG=1 adds the stack trace. */
export function reportFailure(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  // The reader has all that it wants, as in `lexalign align … | head`.
  if (error instanceof Error && errorCode(error.cause) === 'EPIPE') return 0;
  if (process.env.LEXALIGN_DEBUG) console.error(error);
  writeStandard(STDERR, `lexalign: error: ${errorMessage(error)}\n`);
  return error instanceof UsageError ? 2 : 1;
}
