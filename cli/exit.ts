import { constants } from 'node:os';
import { isatty } from 'node:tty';
import type { CommanderError } from 'commander';
import { errorCode, errorMessage, UsageError } from '../src/errors.js';
import { explainMemory } from '../src/runtime/files/out-of-memory.js';
import { namedPipes, STDERR, writeStandard } from '../src/runtime/files/standard-streams.js';

export const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** In the environment of a command that was restarted: its parent sends its signals as messages. */
export const PASSES_SIGNALS = 'LEXALIGN_PASSES_SIGNALS';

let drain: ((signal: NodeJS.Signals) => void) | undefined;

/** Leaves through `process.exit`, whose handlers remove unfinished files. */
export function exitOnSignals(): void {
  // Node undoes what nohup sets, so this goes by nohup's other effect: no output goes to a terminal.
  const hasTerminal = isatty(1) || isatty(2);
  // Ctrl-C reaches both a restarted command and its parent, and must count once.
  const heard = { direct: 0, passed: 0 };
  const hear = (way: keyof typeof heard, signal: NodeJS.Signals): void => {
    if (signal === 'SIGHUP' && !hasTerminal) return;
    const before = Math.max(heard.direct, heard.passed);
    if (++heard[way] <= before) return;
    if (!drain) exitOn(signal);
    drain(signal);
    drain = undefined;
  };
  for (const signal of SIGNALS) process.on(signal, () => hear('direct', signal));
  if (!process.env[PASSES_SIGNALS]) return;
  // The workers that this process starts get their signals directly.
  Reflect.deleteProperty(process.env, PASSES_SIGNALS);
  process.on('message', (signal) => hear('passed', signal as NodeJS.Signals));
  // The parent was killed outright.
  process.on('disconnect', () => process.exit(statusOf('SIGKILL')));
  process.channel?.unref();
}

function exitOn(signal: NodeJS.Signals): never {
  // Whoever pressed Ctrl-C knows.
  if (signal !== 'SIGINT') writeStandard(STDERR, `lexalign: stopped by ${signal}\n`);
  // After its handlers, `process.exit` waits for every call on a file. The signal itself does not.
  if (namedPipes.areOpen)
    process.on('exit', () => process.removeAllListeners(signal).kill(process.pid, signal));
  process.exit(statusOf(signal));
}

export function statusOf(signal: NodeJS.Signals): number {
  return 128 + constants.signals[signal];
}

/** For a server: the first signal resolves this instead of ending the process. A second one ends it. */
export function stopRequested(): Promise<void> {
  return new Promise((resolve) => (drain = () => resolve()));
}

/** The first signal ends the process only after `work`. A second one ends it at once. */
export function beforeStopping(work: () => Promise<void>): void {
  drain = (signal) => void work().finally(() => exitOn(signal));
}

/** Returns the exit status: 2 for wrong usage, and 1 otherwise. LEXALIGN_DEBUG=1 adds the stack trace. */
export function reportFailure(error: unknown): number {
  if (isFromCommander(error)) return error.exitCode === 0 ? 0 : 2;
  // The reader has all that it wants, as in `lexalign align … | head`.
  if (error instanceof Error && errorCode(error.cause) === 'EPIPE') return 0;
  if (process.env.LEXALIGN_DEBUG) console.error(error);
  writeStandard(STDERR, `lexalign: error: ${errorMessage(explainMemory(error))}\n`);
  return error instanceof UsageError ? 2 : 1;
}

/** This goes by the error's code and not by its class, since threads load this file's bundle, and should not load commander. */
function isFromCommander(error: unknown): error is CommanderError {
  return errorCode(error)?.startsWith('commander.') ?? false;
}
