import { fileError, LexalignError } from '../../errors.js';
import { uniqueName } from '../files/unique-name.js';
import { copyBytes, type Arrays } from './arrays.js';
import type { Block, Place } from './block.js';
import { pack, totalLength } from './pack.js';
import type { ScratchFile, ScratchHandle } from './scratch-file.js';
import { openScratchFile, scratchFolder } from './scratch-file.js';
import { sharedArray } from './shared-memory.js';

const DEFAULT_MEMORY_BYTES = 4 * 2 ** 20;

export class ScratchError extends LexalignError {}

/** Lets another thread put blocks in a store's file. */
export interface LentStore {
  folder: string;
  handle: ScratchHandle;
}

/** Keeps the first blocks in memory and spills the rest to a scratch file in `folder`. */
export class BlockStore {
  private readonly name = uniqueName();
  private count = 0;
  private file: ScratchFile | undefined;
  private closed = false;

  constructor(
    private readonly folder: string = scratchFolder(),
    private memoryBytesLeft: number = DEFAULT_MEMORY_BYTES,
  ) {}

  /** Close it, and wait until it is `written`, before the lender closes its own. */
  static borrow({ folder, handle }: LentStore): BlockStore {
    const store = new BlockStore(folder, 0);
    store.file = openScratchFile(folder, handle);
    return store;
  }

  lend(): LentStore {
    if (this.closed) throw new Error('the run is over');
    return { folder: this.folder, handle: this.withFile((file) => file.handle) };
  }

  /** A block that is written `later` may be read only once `written` has resolved. */
  put<Contents extends Arrays>(contents: Contents, when?: 'later'): Block<Contents> {
    if (this.closed) throw new Error('the run is over');
    const pieces = pack(contents);
    const length = totalLength(pieces);
    const place =
      length > this.memoryBytesLeft
        ? this.withFile((file) => (when ? file.appendLater(pieces) : file.append(pieces)))
        : this.hold(pieces, length);
    return { id: `${this.name}-${this.count++}`, length, place };
  }

  /** Waits for the blocks so far. Unless `more` will follow, it then frees what writing them took. */
  async written(more = false): Promise<void> {
    try {
      await this.file?.written;
    } catch (error) {
      throw this.writeError(error);
    }
    if (!more) this.file?.rest();
  }

  /** No task may still be reading a block. */
  close(): void {
    if (!this.closed) this.file?.close();
    this.closed = true;
  }

  private hold(pieces: Uint8Array[], length: number): Place {
    this.memoryBytesLeft -= length;
    const bytes = sharedArray(Uint8Array, length);
    let at = 0;
    for (const piece of pieces) {
      copyBytes(piece, bytes, at);
      at += piece.length;
    }
    return bytes;
  }

  private withFile<T>(use: (file: ScratchFile) => T): T {
    try {
      return use((this.file ??= openScratchFile(this.folder)));
    } catch (error) {
      throw this.writeError(error);
    }
  }

  private writeError(error: unknown): Error {
    const hint = this.folder === scratchFolder() ? ' (TMPDIR names another folder)' : '';
    const { message } = fileError('write', `scratch data in ${this.folder}${hint}`, error);
    return new ScratchError(message, { cause: error });
  }
}
