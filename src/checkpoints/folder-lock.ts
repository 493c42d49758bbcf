import { randomUUID } from 'node:crypto';
import { readFile, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { writeWhole } from './record-file.js';
import { errorCode, fileError, LexalignError } from '../errors.js';

const RENEW_MS = 1000;
const LEASE_MS = 5000;

interface Owner {
  id: string;
  host: string;
  pid: number;
}

/** For messages: what kind of thing owns the folder, and how its user named that. */
export type Use = Record<'owner' | 'flag' | 'name', string>;

/**
 * Gives a folder one owner at a time. The owner keeps touching a file, and one that stops
 * is replaced. It may only have been frozen, so every write first calls `fence`.
 */
export class FolderLock {
  /** Rejects when another has taken the folder. */
  readonly lost: Promise<void>;
  private readonly released = new AbortController();

  private constructor(
    private readonly use: Use,
    private readonly path: string,
    private readonly id: string,
  ) {
    this.lost = this.keepRenewing();
    this.lost.catch(() => undefined);
  }

  static async acquire(folder: string, use: Use): Promise<FolderLock> {
    const path = join(folder, 'owner.json');
    const me: Owner = { id: randomUUID(), host: hostname(), pid: process.pid };
    if (await create(path, JSON.stringify(me))) return new FolderLock(use, path, me.id);
    const owner = await readOwner(path);
    if (!(owner && hasExited(owner)) && (await isRenewed(path))) {
      const who = owner ? ` (process ${owner.pid} on ${owner.host})` : '';
      throw new LexalignError(
        `${use.name} is in use by another ${use.owner}${who}\n` +
          `Stop that one, or give ${use.flag} another folder.`,
      );
    }
    await writeWhole(path, [Buffer.from(JSON.stringify(me))]);
    return new FolderLock(use, path, me.id);
  }

  readonly fence = async (): Promise<void> => {
    if ((await readOwner(this.path))?.id === this.id) return;
    const { owner, name } = this.use;
    throw new LexalignError(`another ${owner} has taken over ${name}, or it was removed`);
  };

  async release(): Promise<void> {
    this.released.abort();
    if ((await readOwner(this.path))?.id === this.id) await rm(this.path, { force: true });
  }

  private async keepRenewing(): Promise<void> {
    for (;;) {
      await setTimeout(RENEW_MS, undefined, { signal: this.released.signal });
      await this.fence();
      await utimes(this.path, new Date(), new Date());
    }
  }
}

/** Of two who start at once, only one can make the file. */
async function create(path: string, text: string): Promise<boolean> {
  try {
    await writeFile(path, text, { flag: 'wx' });
    return true;
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw fileError('write', path, error);
    return false;
  }
}

async function readOwner(path: string): Promise<Owner | undefined> {
  try {
    const owner = JSON.parse(await readFile(path, 'utf8')) as Owner | null;
    return owner && Number.isInteger(owner.pid) && owner.pid > 0 ? owner : undefined;
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** Spares a restart on the same machine the wait for the lease. */
function hasExited({ host, pid }: Owner): boolean {
  try {
    if (host === hostname()) process.kill(pid, 0);
    return false;
  } catch (error) {
    return errorCode(error) === 'ESRCH';
  }
}

/** Watches for a change, since two machines' clocks cannot be compared. */
async function isRenewed(path: string): Promise<boolean> {
  const touched = async (): Promise<number | undefined> =>
    (await stat(path).catch(() => undefined))?.mtimeMs;
  const first = await touched();
  for (let waited = 0; waited < LEASE_MS; waited += RENEW_MS) {
    await setTimeout(RENEW_MS);
    const now = await touched();
    if (now !== first) return now !== undefined;
  }
  return false;
}
