import { fileError } from '../../errors.js';
import { uniqueName } from '../files/unique-name.js';
import { copyBytes, type Arrays } from './arrays.js';
import type { Block, Place } from './block.js';
import { pack, totalLength } from './pack.js';
import { openScratchFile, scratchFolder, type ScratchFile } from './scratch-file.js';
import { sharedArray } from './shared-memory.js';

const DEFAULT_MEMORY_BYTES = 4 * 2 ** 20;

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

  /** A block that is written `later` may be read only once `written` has resolved. */
  put<Contents extends Arrays>(contents: Contents, when?: 'later'): Block<Contents> {
    if (this.closed) throw new Error('the run is over');
    const pieces = pack(contents);
    const length = totalLength(pieces);
    const place =
      length > this.memoryBytesLeft ? this.spill(pieces, when) : this.hold(pieces, length);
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

  private spill(pieces: Uint8Array[], when?: 'later'): Place {
    try {
      const file = (this.file ??= openScratchFile(this.folder));
      return when ? file.appendLater(pieces) : file.append(pieces);
    } catch (error) {
      throw this.writeError(error);
    }
  }

  private writeError(error: unknown): Error {
    const hint = this.folder === scratchFolder() ? ' (TMPDIR names another folder)' : '';
    return fileError('write', `scratch data in ${this.folder}${hint}`, error);
  }
}
