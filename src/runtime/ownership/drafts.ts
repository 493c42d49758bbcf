// A file is written under a draft's name until it is whole. The name says whose draft it is, so
// that a later run can remove what a killed one has left.
// Through `promises`, node:fs/promises is loaded only when a file is written.
import { createHash, randomUUID } from 'node:crypto';
import { promises as fs, readFileSync, readlinkSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { errorCode } from '../../errors.js';

const DRAFT = /^\.lexalign-(?:(\w+)-)?\w+\.tmp$/;
const HOUR_MS = 3_600_000;
/** Another machine's process cannot be looked up, but while it lives it touches its drafts hourly. */
const ABANDONED_MS = 7 * 24 * HOUR_MS;

/** The drafts that this process removes if it exits now. */
export const unfinishedFiles = new Set<string>();
process.on('exit', () => {
  for (const path of unfinishedFiles) rmSync(path, { force: true });
});
setInterval(() => {
  for (const path of unfinishedFiles) fs.utimes(path, new Date(), new Date()).catch(ignore);
}, HOUR_MS).unref();

/** Names this process, in a way that `hasExited` can look up. */
export function processName(): string {
  return `${machineName()}_${process.pid}`;
}

/** False for a process of another machine or container, and for a name that is no process's. */
export function hasExited(name: string): boolean {
  const [machine, pid] = name.split('_');
  try {
    if (machine === machineName()) process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return errorCode(error) === 'ESRCH';
  }
}

let machine: string | undefined;

/** Two containers can share a host name, and still number their processes apart. */
function machineName(): string {
  if (machine !== undefined) return machine;
  const hash = createHash('sha256').update(hostname());
  try {
    hash.update(readFileSync('/proc/sys/kernel/random/boot_id'));
    hash.update(readlinkSync('/proc/self/ns/pid'));
  } catch {
    // Only Linux has these, and only Linux has such containers.
  }
  return (machine = hash.digest('hex').slice(0, 12));
}

/** `owner` is a process, or a run that many processes work for. */
export function newDraft(folder: string, owner = processName()): string {
  return join(folder, `.lexalign-${owner}-${randomUUID().slice(-12)}.tmp`);
}

export function removeDraftsOf(owner: string, folder: string): Promise<void> {
  return removeDrafts(folder, (name) => name === owner);
}

let lastCleaned = '';

export async function removeDeadDrafts(folder: string): Promise<void> {
  // A run may write thousands of files to one folder, so the folder is listed at most once a second.
  const now = `${folder} ${Math.floor(Date.now() / 1000)}`;
  if (lastCleaned === now) return;
  lastCleaned = now;
  await removeDrafts(folder, async (owner, path) => {
    const isOfThisMachine = owner.startsWith(`${machineName()}_`);
    return isOfThisMachine
      ? hasExited(owner)
      : (await fs.lstat(path)).mtimeMs < Date.now() - ABANDONED_MS;
  });
}

/** What cannot be listed or removed, as another user's draft, stays. */
async function removeDrafts(
  folder: string,
  isChosen: (owner: string, path: string) => boolean | Promise<boolean>,
): Promise<void> {
  for (const name of await fs.readdir(folder).catch(() => [])) {
    const match = DRAFT.exec(name);
    const path = join(folder, name);
    try {
      if (match && (await isChosen(match.at(1) ?? '', path))) await fs.unlink(path);
    } catch {
      continue;
    }
  }
}

function ignore(): void {
  // The file has been renamed meanwhile.
}
