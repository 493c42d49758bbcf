import { randomUUID } from 'node:crypto';
import { promises as fs, readFileSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { errorCode, fileError, LexalignError } from '../../errors.js';
import { hasExited, processName, removeDraftsOf } from './drafts.js';

const RENEW_MS = 1000;
const LEASE_MS = 5000;

/** What a lock's file holds. */
interface Owner {
  id: string;
  /** For messages. */
  who?: string;
}

export interface Use {
  /** For messages: what kind of thing owns the folder, the flag that named it, and that name. */
  owner: string;
  flag: string;
  name: string;
  /** The name of the lock's file. */
  file?: string;
  /** Where the owner writes drafts under its `id`. */
  draftFolders?: readonly string[];
}

/** The file of each lock that this process has acquired, by the lock's id. */
const acquired = new Map<string, string>();
process.on('exit', () => {
  for (const [id, path] of acquired) {
    try {
      if (ownerIn(readFileSync(path, 'utf8'))?.id === id) rmSync(path);
    } catch {
      // The lock is gone, or will lapse.
    }
  }
});

/**
 * Gives a folder one owner at a time. The owner keeps touching a file, and one that stops is
 * replaced. It may only have been frozen, so it calls `fence` before a draft becomes a file. In case
 * it froze just after that call, the next owner also removes its drafts.
 */
export class FolderLock {
  readonly id: string;
  /** Rejects when another has taken the folder. */
  lost = Promise.resolve();
  private readonly owner: Owner;
  private readonly path: string;
  private readonly left = new AbortController();

  /** All the processes that give the same `run` share the lock. Otherwise it is this process's. */
  constructor(
    folder: string,
    private readonly use: Use,
    run?: string,
  ) {
    this.path = join(folder, use.file ?? 'owner.json');
    this.id = run ?? `${processName()}_${randomUUID().slice(-12)}`;
    this.owner = run
      ? { id: run, who: `${run}, on a cluster` }
      : { id: this.id, who: `process ${process.pid} on ${hostname()}` };
  }

  static async acquire(folder: string, use: Use): Promise<FolderLock> {
    const lock = new FolderLock(folder, use);
    await lock.take();
    acquired.set(lock.id, lock.path);
    lock.keep();
    return lock;
  }

  /** Fails if the folder has another owner that is still renewing its lock. */
  async take(): Promise<void> {
    while (!(await this.create())) {
      const seen = await this.read();
      if (seen?.owner?.id === this.id) return;
      if (seen && !hasExited(seen.owner?.id ?? '')) {
        const next = await this.nextChange(seen.touchedMs);
        if (next === undefined || next.owner?.id === this.id) continue;
        if (next.touchedMs !== seen.touchedMs) throw this.inUse(next.owner);
      }
      if (seen) await this.remove(seen.owner?.id);
    }
  }

  /** Renews the lock until `leave` or `release`. */
  keep(): void {
    this.lost = this.keepRenewing();
    this.lost.catch(() => undefined);
  }

  readonly fence = async (): Promise<void> => {
    if (await this.isHeld()) return;
    const { owner, name } = this.use;
    throw new LexalignError(`another ${owner} has taken over ${name}, or it was removed`);
  };

  /** Leaves the lock to the run's other processes. */
  leave(): void {
    this.left.abort();
  }

  async release(): Promise<void> {
    acquired.delete(this.id);
    this.leave();
    if (await this.isHeld()) await this.remove(this.id);
  }

  private async isHeld(): Promise<boolean> {
    return (await this.read())?.owner?.id === this.id;
  }

  private async keepRenewing(): Promise<void> {
    for (;;) {
      await setTimeout(RENEW_MS, undefined, { signal: this.left.signal });
      await this.fence();
      await fs.utimes(this.path, new Date(), new Date());
    }
  }

  /** Of two who start at once, only one can make the file. */
  private async create(): Promise<boolean> {
    try {
      await fs.writeFile(this.path, JSON.stringify(this.owner), { flag: 'wx' });
      return true;
    } catch (error) {
      if (errorCode(error) !== 'EEXIST') throw fileError('write', this.use.name, error);
      return false;
    }
  }

  private async remove(id = ''): Promise<void> {
    await fs.rm(this.path, { force: true }).catch((error: unknown) => {
      throw fileError('remove', this.path, error);
    });
    for (const folder of this.use.draftFolders ?? []) if (id) await removeDraftsOf(id, folder);
  }

  /** Undefined if there is no lock. Over NFS, only opening a file brings its times up to date. */
  private async read(): Promise<{ owner?: Owner; touchedMs: number } | undefined> {
    let file;
    try {
      file = await fs.open(this.path, fs.constants.O_RDONLY | fs.constants.O_NOFOLLOW);
      return {
        owner: ownerIn(await file.readFile('utf8')),
        touchedMs: (await file.stat()).mtimeMs,
      };
    } catch (error) {
      if (errorCode(error) === 'ENOENT') return undefined;
      throw fileError('read', this.path, error);
    } finally {
      await file?.close();
    }
  }

  /** Watches the file for a whole lease at most, since two machines' clocks cannot be compared. */
  private async nextChange(touchedMs: number): ReturnType<FolderLock['read']> {
    for (let waited = RENEW_MS; ; waited += RENEW_MS) {
      await setTimeout(RENEW_MS);
      const now = await this.read();
      if (now?.touchedMs !== touchedMs || waited >= LEASE_MS) return now;
    }
  }

  private inUse(other?: Owner): LexalignError {
    const { name, owner, flag } = this.use;
    return new LexalignError(
      `${name} is in use by another ${owner}${other?.who ? ` (${other.who})` : ''}\n` +
        `Stop that one, or give ${flag} another folder.`,
    );
  }
}

/** Undefined if the file is still being written, or is damaged. */
function ownerIn(text: string): Owner | undefined {
  try {
    const owner = JSON.parse(text) as Owner;
    return typeof owner.id === 'string' ? owner : undefined;
  } catch {
    return undefined;
  }
}
