import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { z } from 'zod';
import { makeFolder, removeDrafts } from '../../src/runtime/records/folder.js';
import { FolderLock } from '../../src/runtime/ownership/folder-lock.js';
import { readJson, writeJson } from './json-file.js';

/** The authority on runs and corpora. All that Redis holds can be made again from it. */
export interface DataFolder {
  /** Names this folder's queue, so that coordinators can share a Redis. */
  readonly id: string;
  readonly runs: string;
  readonly corpora: string;
  readonly lock: FolderLock;
}

const IDENTITY = z.object({ id: z.hex() });

export async function openDataFolder(path: string): Promise<DataFolder> {
  await makeFolder(path);
  const lock = await FolderLock.acquire(path, { owner: 'coordinator', flag: '--data', name: path });
  try {
    const file = join(path, 'folder.json');
    let identity = await readJson(file, IDENTITY);
    if (!identity) await writeJson(file, (identity = { id: randomBytes(8).toString('hex') }));
    const [runs, corpora] = [join(path, 'runs'), join(path, 'corpora')];
    await Promise.all([runs, corpora].map(makeFolder));
    await removeDrafts(corpora);
    return { id: identity.id, runs, corpora, lock };
  } catch (error) {
    await lock.release();
    throw error;
  }
}
