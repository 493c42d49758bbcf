// Writes a file under a draft's name, and renames it once it is whole.
// Through `promises`, node:fs/promises is loaded only when a file is written.
import { constants, promises as fs, type Stats } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { dirname } from 'node:path';
import { errorCode, fileError, LexalignError } from '../../errors.js';
import { newDraft, removeDeadDrafts, unfinishedFiles } from '../ownership/drafts.js';
import { namedPipes } from './standard-streams.js';

export interface Output {
  write(data: Uint8Array | string): Promise<void>;
  /** Makes what was written appear under the file's name. */
  commit(): Promise<void>;
  /** Drops what was written. After `commit` it does nothing. */
  discard(): Promise<void>;
}

/** The holder of a folder's lock. `fence` is called just before a file appears, and throws if the lock is lost. */
export type Writer = { id: string; fence(): Promise<void> };

const openFiles = new Set<Output>();

/** Whether a file has been opened, and neither committed nor discarded. */
export function hasOpenFiles(): boolean {
  return openFiles.size > 0;
}

/** An `atomic` file is written as a draft. Any other, such as a log, grows in place. */
export async function openFile(
  path: string,
  atomic: boolean,
  writer?: Writer,
): Promise<FileOutput> {
  try {
    const existing = await fs.stat(path).catch((error: unknown) => {
      if (errorCode(error) !== 'ENOENT') throw error;
      return undefined;
    });
    if (existing?.isDirectory() || /(^|\/)$/.test(path)) {
      throw new LexalignError(`cannot write ${path}: it is a folder`);
    }
    if (existing) await fs.access(path, constants.W_OK);
    // A device or a named pipe cannot be replaced by renaming.
    if (existing && !existing.isFile()) {
      namedPipes.areOpen ||= existing.isFIFO();
      return new FileOutput(path, path);
    }
    const target = existing ? await fs.realpath(path) : path;
    await removeDeadDrafts(dirname(target));
    const draft = newDraft(dirname(target), writer?.id);
    // A folder that cannot be written to must show now, and not after the work.
    await (await fs.open(draft, 'wx', 0)).close();
    await fs.rm(draft);
    return new FileOutput(path, target, atomic ? draft : undefined, existing, writer);
  } catch (error) {
    throw fileError('write', path, error);
  }
}

class FileOutput implements Output {
  private file: Promise<FileHandle> | undefined;

  constructor(
    private readonly name: string,
    private readonly target: string,
    private readonly draft?: string,
    private readonly replaced?: Stats,
    private readonly writer?: Writer,
  ) {
    openFiles.add(this);
  }

  async write(data: Uint8Array | string): Promise<void> {
    await this.use((file) => file.writeFile(data));
  }

  /** For `borrowOutput`. It stays open until `commit` or `discard`. */
  descriptor(): Promise<number> {
    return this.use((file) => Promise.resolve(file.fd));
  }

  async commit(): Promise<void> {
    openFiles.delete(this);
    await this.use(async (file) => {
      if (this.draft === undefined) return file.close();
      if (this.replaced) await copyAccess(this.replaced, file);
      await file.sync();
      await file.close();
      await this.writer?.fence();
      await fs.rename(this.draft, this.target).catch(async (error: unknown) => {
        // If the folder's next owner has removed the draft, the fence says so.
        await this.writer?.fence();
        throw error;
      });
      unfinishedFiles.delete(this.draft);
    });
  }

  async discard(): Promise<void> {
    openFiles.delete(this);
    await this.file?.then((file) => file.close()).catch(() => undefined);
    if (!this.draft || !unfinishedFiles.has(this.draft)) return;
    await fs.rm(this.draft, { force: true });
    unfinishedFiles.delete(this.draft);
  }

  private async use<T>(action: (file: FileHandle) => Promise<T>): Promise<T> {
    try {
      if (this.draft && !this.file) unfinishedFiles.add(this.draft);
      const mode = this.replaced ? this.replaced.mode & 0o600 : 0o666;
      return await action(await (this.file ??= fs.open(this.draft ?? this.target, 'w', mode)));
    } catch (error) {
      throw fileError('write', this.name, error);
    }
  }
}

/** If the file cannot keep its group, the new group gets no more than everyone had. */
async function copyAccess({ gid, mode }: Stats, file: FileHandle): Promise<void> {
  await file.chown(-1, gid).catch(() => undefined);
  await file.chmod((await file.stat()).gid === gid ? mode : mode & (~0o070 | (mode << 3)));
}
