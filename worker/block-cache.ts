import { open, unlink, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import type { Block } from '../src/arrays/block.js';
import { fileError } from '../src/errors.js';
import { uniqueName } from '../src/files/unique-name.js';

const MAX_BLOCKS = 50_000;

interface Entry {
  readonly scope: string;
  readonly file: FileHandle;
  readonly block: Block;
  users: number;
}

export interface HeldBlock {
  readonly block: Block;
  release(): void;
}

/** Keeps blocks in files with no name, which go away however this process ends. */
export class BlockCache {
  bytes = 0;
  /** The least recently used comes first. */
  private readonly entries = new Map<string, Entry>();
  /** Each block holds a file open. */
  private readonly maxBlocks = Math.min(MAX_BLOCKS, openFileLimit() / 2);

  constructor(
    private readonly folder: string,
    private readonly maxBytes: number,
  ) {}

  /** Keeps the block until it is released. Undefined if the cache does not have it. */
  hold(id: string): HeldBlock | undefined {
    const entry = this.entries.get(id);
    return entry && this.use(entry);
  }

  /** Adds a block, and holds it. */
  async add(scope: string, id: string, bytes: Uint8Array): Promise<HeldBlock> {
    const file = await this.write(bytes);
    // Another task may have fetched it meanwhile.
    const held = this.hold(id);
    if (held) return file.close().then(() => held);
    this.bytes += bytes.length;
    const block = { id, length: bytes.length, place: { fd: file.fd, offset: 0 } };
    return this.use({ scope, file, block, users: 0 });
  }

  keepOnly(scopes: readonly string[]): void {
    for (const entry of this.entries.values()) if (!scopes.includes(entry.scope)) this.drop(entry);
  }

  private use(entry: Entry): HeldBlock {
    const { block } = entry;
    this.entries.delete(block.id);
    this.entries.set(block.id, entry);
    entry.users++;
    const release = (): void => {
      entry.users--;
      this.trim();
    };
    return { block, release };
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
    file.close().catch(() => undefined);
  }

  private async write(bytes: Uint8Array): Promise<FileHandle> {
    const path = join(this.folder, `lexalign-${uniqueName()}`);
    let file: FileHandle | undefined;
    try {
      file = await open(path, 'wx+', 0o600);
      await unlink(path);
      await file.writeFile(bytes);
      return file;
    } catch (error) {
      await file?.close();
      throw fileError('write', `a worker's cache in ${this.folder} (--cache)`, error);
    }
  }
}

function openFileLimit(): number {
  const report = process.report.getReport() as { userLimits?: { open_files?: { soft: unknown } } };
  const limit = report.userLimits?.open_files?.soft;
  return typeof limit === 'number' ? limit : Infinity;
}
