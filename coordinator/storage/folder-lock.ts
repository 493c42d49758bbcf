import { randomUUID } from 'node:crypto';
import { readFile, rm, stat, utimes } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { z } from 'zod';
import { writeWhole } from '../../src/checkpoints/record-file.js';
import { errorCode, LexalignError } from '../../src/errors.js';

const RENEW_MS = 1000;
const LEASE_MS = 5000;

const OWNER = z.object({ id: z.string(), host: z.string(), pid: z.int().positive() });
type Owner = z.infer<typeof OWNER>;

/**
 * Gives a data folder one coordinator at a time. The owner keeps touching a file, and one that stops
 * is replaced. It may only have been frozen, so every write first calls `fence`.
 */
export class FolderLock {
  /** Rejects when another coordinator has taken the folder. */
  readonly lost: Promise<void>;
  private readonly released = new AbortController();

  private constructor(
    private readonly folder: string,
    private readonly path: string,
    private readonly id: string,
  ) {
    this.lost = this.keepRenewing();
    this.lost.catch(() => undefined);
  }

  static async acquire(folder: string): Promise<FolderLock> {
    const path = join(folder, 'owner.json');
    const owner = await readOwner(path);
    if (owner && !hasExited(owner) && (await isRenewed(path))) {
      throw new LexalignError(
        `${folder} is in use by another coordinator (process ${owner.pid} on ${owner.host})\n` +
          'Stop that one, or give --data another folder.',
      );
    }
    const me: Owner = { id: randomUUID(), host: hostname(), pid: process.pid };
    await writeWhole(path, [Buffer.from(JSON.stringify(me))]);
    return new FolderLock(folder, path, me.id);
  }

  readonly fence = async (): Promise<void> => {
    if ((await readOwner(this.path))?.id === this.id) return;
    throw new LexalignError(`another coordinator has taken over ${this.folder}, or it was removed`);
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

async function readOwner(path: string): Promise<Owner | undefined> {
  try {
    return OWNER.safeParse(JSON.parse(await readFile(path, 'utf8'))).data;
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
