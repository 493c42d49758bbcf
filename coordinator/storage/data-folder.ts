import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { errorCode, fileError } from '../../src/errors.js';
import { FolderLock } from '../../src/runtime/ownership/folder-lock.js';
import { DamageError } from '../../src/runtime/records/byte-reader.js';
import { makeFolder, removeDrafts } from '../../src/runtime/records/folder.js';
import { refuseNewer } from '../../src/runtime/records/format.js';
import { writeWhole, type Fence } from '../../src/runtime/records/record-file.js';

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
    const runs = join(path, 'runs');
    const corpora = join(path, 'corpora');
    await Promise.all([runs, corpora].map(makeFolder));
    await removeDrafts(corpora);
    return { id: identity.id, runs, corpora, lock };
  } catch (error) {
    await lock.release();
    throw error;
  }
}

const FORMAT = 1;

export function writeJson(path: string, contents: object, fence?: Fence): Promise<void> {
  const text = `${JSON.stringify({ format: FORMAT, ...contents })}\n`;
  return writeWhole(path, [Buffer.from(text)], fence);
}

/** Undefined if there is no such file. */
export async function readJson<T>(path: string, schema: z.ZodType<T>): Promise<T | undefined> {
  let contents: { format?: unknown } | null;
  try {
    contents = JSON.parse(await readFile(path, 'utf8')) as typeof contents;
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    if (error instanceof SyntaxError) throw new DamageError(`${path} is damaged: it is not JSON`);
    throw fileError('read', path, error);
  }
  refuseNewer(path, contents?.format, FORMAT);
  const { data } = schema.safeParse(contents);
  if (data === undefined) throw new DamageError(`${path} is damaged: a field is missing or wrong`);
  return data;
}
