import { setTimeout } from 'node:timers/promises';
import type { Log } from '../proto/log.js';
import { errorMessage } from '../src/errors.js';
import type { Parts } from './parts.js';

/** A user's next run on a corpus often follows soon, and then finds it indexed. */
const KEEP_OPEN_MS = 120_000;

/** Removes what has been out of use for `keepMs`, until `signal` aborts. */
export async function keepCleaning(
  parts: Parts,
  keepMs: number,
  log: Log,
  signal: AbortSignal,
): Promise<void> {
  const everyMs = Math.min(Math.max(250, keepMs / 4), KEEP_OPEN_MS / 4);
  while (await setTimeout(everyMs, true, { signal }).catch(() => false)) {
    await cleanUp(parts, keepMs).catch((error: unknown) => {
      log.error({ cause: errorMessage(error) }, 'cannot clean up');
    });
  }
}

async function cleanUp({ runs, corpora }: Parts, keepMs: number): Promise<void> {
  const now = Date.now();
  await runs.removeEnded(now - keepMs);
  corpora.closeUnused(now - Math.min(keepMs, KEEP_OPEN_MS));
  const isNeeded = (name: string): boolean =>
    corpora.has(name) || runs.unfinished.some(({ facts }) => facts.corpus === name);
  await corpora.files.removeUnused(now - keepMs, isNeeded);
}
