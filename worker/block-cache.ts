import type { Data } from '../proto/chunks.js';
import type { Block } from '../src/runtime/arrays/block.js';
import { pack, totalLength } from '../src/runtime/arrays/pack.js';
import { ScratchFile } from '../src/runtime/arrays/scratch-file.js';
import type { KeptBlocks } from '../src/training/engine/kept-blocks.js';
import { fileError } from '../src/errors.js';
import { Memo } from '../src/runtime/threads/memo.js';

const MAX_BLOCKS = 500_000;

const ELSEWHERE = new Uint8Array(0);

/** A block of the coordinator's, which cannot be read until the cache has opened it. */
export function remoteBlock(id: string, length = 0): Block<never> {
  return { id, length, place: ELSEWHERE };
}

interface Entry {
  readonly scope: string;
  readonly file: ScratchFile;
  readonly block: Block<never>;
  users: number;
}

/** Keeps partitions and their indexes on disk between passes, each in a file of its own. */
export class BlockCache {
  bytes = 0;
  /** The least recently used comes first. */
  private readonly entries = new Map<string, Entry>();
  private readonly arriving = new Memo<string, Uint8Array[]>();
  /** Each block holds a file open. */
  private readonly maxBlocks = Math.min(MAX_BLOCKS, openFileLimit() / 2);

  constructor(
    readonly folder: string,
    private readonly maxBytes: number,
  ) {}

  /** The blocks of one corpus. Those that are in use stay, even past the cache's size. */
  blocksFor(scope: string, fetch: (id: string) => AsyncIterable<Data>): KeptBlocks {
    return async (work) => {
      const held: Entry[] = [];
      let isOver = false;
      const find = (id: string): Block<never> | undefined => {
        const entry = this.entries.get(id);
        // After a failure, a part of the work may still be under way.
        if (isOver) throw new Error('the task is over');
        if (entry) held.push(this.use(entry));
        return entry?.block;
      };
      const keep = (id: string, pieces: Uint8Array[]): Block<never> =>
        find(id) ?? held[held.push(this.use(this.write(scope, id, pieces))) - 1].block;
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
        for (const entry of held) entry.users--;
        this.trim();
      }
    };
  }

  keepOnly(scopes: readonly string[]): void {
    for (const entry of this.entries.values()) if (!scopes.includes(entry.scope)) this.drop(entry);
  }

  /** The two directions ask for a partition at the same time. */
  private download(id: string, fetch: (id: string) => AsyncIterable<Data>): Promise<Uint8Array[]> {
    return this.arriving.get(id, async () => {
      const pieces: Uint8Array[] = [];
      for await (const { data } of fetch(id)) pieces.push(data);
      this.arriving.forget(id);
      return pieces;
    });
  }

  private use(entry: Entry): Entry {
    this.entries.delete(entry.block.id);
    this.entries.set(entry.block.id, entry);
    entry.users++;
    return entry;
  }

  private trim(): void {
    for (const entry of this.entries.values()) {
      if (this.bytes <= this.maxBytes && this.entries.size <= this.maxBlocks) return;
      this.drop(entry);
    }
  }

  private drop({ block, file, users }: Entry): void {
    if (users > 0) return;
    this.entries.delete(block.id);
    this.bytes -= block.length;
    file.close();
  }

  private write(scope: string, id: string, pieces: Uint8Array[]): Entry {
    let file: ScratchFile | undefined;
    try {
      file = new ScratchFile(this.folder);
      const block = { id, length: totalLength(pieces), place: file.append(pieces) };
      this.bytes += block.length;
      return { scope, file, block, users: 0 };
    } catch (error) {
      file?.close();
      throw fileError('write', `a worker's cache in ${this.folder} (--cache)`, error);
    }
  }
}

function openFileLimit(): number {
  const report = process.report.getReport() as { userLimits?: { open_files?: { soft: unknown } } };
  const limit = report.userLimits?.open_files?.soft;
  return typeof limit === 'number' ? limit : Infinity;
}
