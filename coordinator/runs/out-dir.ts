// A run that writes in place holds its --out-dir from its first step to its end, through the workers.
import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import type { Locking } from '../../proto/share-records.js';
import { commonFolder, foldersOf } from '../../src/text/links/link-outputs.js';
import { writeJson } from '../storage/data-folder.js';
import { askAnyWorker, taskOn } from '../workers/shard-tasks.js';
import type { InPlaceRun } from './read-in-place.js';
import { HOLDS_OUT_DIR } from './run.js';

/** A lock that no worker frees in this time is left to lapse. */
const UNLOCK_MS = 3000;

/** A run that resumes does not take the folder again: a later run may have written there meanwhile. */
export async function lockOutDir(
  { run, dispatcher, scope, signal }: InPlaceRun,
  linkPaths: readonly string[],
): Promise<void> {
  const question = locking('lock', run.id, linkPaths);
  if (!existsSync(run.pathOf(HOLDS_OUT_DIR))) {
    await askAnyWorker(dispatcher, { scope, signal }, question);
    await writeJson(run.pathOf(HOLDS_OUT_DIR), {}, run.fence);
  }
  scope.outDir = question.folder;
}

/** Does nothing for a run that only leaves memory, and will go on later. */
export async function unlockOutDir(
  { run, dispatcher, scope, signal }: InPlaceRun,
  linkPaths: readonly string[],
): Promise<void> {
  if (signal.aborted && !run.isOver) return;
  await run.fence();
  await rm(run.pathOf(HOLDS_OUT_DIR), { force: true });
  scope.outDir = undefined;
  const question = locking('unlock', run.id, linkPaths);
  const task = { scope, signal: AbortSignal.timeout(UNLOCK_MS) };
  // One worker may be frozen, so two are asked.
  const workers = dispatcher.roster.having(scope).usable.slice(0, 2);
  await Promise.any(
    workers.map((home) => dispatcher.ask({ ...task, ...taskOn(home, workers, question) })),
  ).catch(() => undefined);
}

function locking(kind: Locking['kind'], run: string, linkPaths: readonly string[]): Locking {
  return { kind, folder: { run, path: commonFolder(linkPaths) }, folders: foldersOf(linkPaths) };
}
