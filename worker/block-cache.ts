import type { Data } from '../proto/chunks.js';
import { fileError } from '../src/errors.js';
import type { Block } from '../src/runtime/arrays/block.js';
import { pack, totalLength } from '../src/runtime/arrays/pack.js';
import { openScratchFile, type ScratchFile } from '../src/runtime/arrays/scratch-file.js';
import { makeFolder } from '../src/runtime/records/folder.js';
import { Memo } from '../src/runtime/threads/memo.js';
import type { KeptBlocks } from '../src/training/engine/kept-blocks.js';

/** Blocks share files of about this part of the cache, so that few files are open. */
const FILES_IN_A_FULL_CACHE = 256;

const ELSEWHERE = new Uint8Array(0);

/** A block of the coordinator's, which cannot be read until the cache has opened it. */
export function remoteBlock(id: string, length = 0): Block<never> {
  return { id, length, place: ELSEWHERE };
}

/** Blocks of one corpus, which leave the cache together. */
interface CacheFile {
  readonly scope: string;
  readonly scratch: ScratchFile;
  readonly ids: string[];
  bytes: number;
  users: number;
}

interface Entry {
  readonly block: Block<never>;
  readonly file: CacheFile;
}

/** Keeps partitions and their indexes on disk between passes. */
export class BlockCache {
  bytes = 0;
  private readonly entries = new Map<string, Entry>();
  /** The least recently used comes first. */
  private readonly files = new Set<CacheFile>();
  private readonly arriving = new Memo<string, Uint8Array[]>();

  constructor(
    private readonly folder: string,
    private readonly maxBytes: number,
  ) {}

  /** Makes the folder again if a cleaner of temporary files has removed it, and checks that it takes files. */
  async prepare(): Promise<void> {
    await makeFolder(this.folder);
    try {
      openScratchFile(this.folder).close();
    } catch (error) {
      throw this.writeError(error);
    }
  }

  /** The blocks of one corpus. Those that are in use stay, even past the cache's size. */
  blocksFor(scope: string, fetch: (id: string) => AsyncIterable<Data>): KeptBlocks {
    return async (work) => {
      const held: CacheFile[] = [];
      let isOver = false;
      const hold = ({ block, file }: Entry): Block<never> => {
        this.files.delete(file);
        this.files.add(file);
        file.users++;
        held.push(file);
        return block;
      };
      const find = (id: string): Block<never> | undefined => {
        const entry = this.entries.get(id);
        // After a failure, a part of the work may still be under way.
        if (isOver) throw new Error('the task is over');
        return entry && hold(entry);
      };
      const keep = (id: string, pieces: Uint8Array[]): Block<never> =>
        find(id) ?? hold(this.write(scope, id, pieces));
      try {
        return await work({
          find,
          keep: (id, contents) => keep(id, pack(contents)),
          open: async (block) =>
            block.place !== ELSEWHERE
              ? block
              : (find(block.id) ?? keep(block.id, await this.download(block.id, fetch))),
        });
      } finally {
        isOver = true;
        for (const file of held) file.users--;
        for (const file of this.files) if (this.bytes > this.maxBytes) this.drop(file);
      }
    };
  }

  keepOnly(scopes: readonly string[]): void {
    for (const file of this.files) if (!scopes.includes(file.scope)) this.drop(file);
  }

  /** The two directions ask for a partition at the same time, and share one download. */
  private download(id: string, fetch: (id: string) => AsyncIterable<Data>): Promise<Uint8Array[]> {
    return this.arriving.get(id, async () => {
      const pieces: Uint8Array[] = [];
      for await (const { data } of fetch(id)) pieces.push(data);
      this.arriving.forget(id);
      return pieces;
    });
  }

  private drop(file: CacheFile): void {
    if (file.users > 0) return;
    this.files.delete(file);
    for (const id of file.ids) this.entries.delete(id);
    this.bytes -= file.bytes;
    file.scratch.close();
  }

  private write(scope: string, id: string, pieces: Uint8Array[]): Entry {
    let file: CacheFile | undefined;
    try {
      file = this.fileWithRoom(scope);
      const block = { id, length: totalLength(pieces), place: file.scratch.append(pieces) };
      file.ids.push(id);
      file.bytes += block.length;
      this.bytes += block.length;
      this.entries.set(id, { block, file });
      return { block, file };
    } catch (error) {
      // On a full disk, half a block must not keep its room.
      if (file) this.drop(file);
      throw this.writeError(error);
    }
  }

  private writeError(error: unknown): Error {
    return fileError('write', `a worker's cache in ${this.folder} (--cache)`, error);
  }

  private fileWithRoom(scope: string): CacheFile {
    const fileBytes = this.maxBytes / FILES_IN_A_FULL_CACHE;
    for (const file of this.files) if (file.scope === scope && file.bytes < fileBytes) return file;
    const file = { scope, scratch: openScratchFile(this.folder), ids: [], bytes: 0, users: 0 };
    this.files.add(file);
    return file;
  }
}
