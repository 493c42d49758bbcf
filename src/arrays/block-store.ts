import { closeSync, openSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileError } from '../errors.js';
import { uniqueName } from '../files/unique-name.js';
import type { Arrays } from './arrays.js';
import type { Block } from './block.js';
import { pack, totalLength } from './pack.js';

const DEFAULT_MEMORY_BYTES = 16 * 2 ** 20;

/** Keeps the first blocks in memory and spills the rest to a scratch file in `folder`. */
export class BlockStore {
  private readonly name = uniqueName();
  private count = 0;
  private fd: number | undefined;
  private fileBytes = 0;

  constructor(
    private readonly folder: string = tmpdir(),
    private memoryBytesLeft: number = DEFAULT_MEMORY_BYTES,
  ) {}

  put<Contents extends Arrays>(contents: Contents): Block<Contents> {
    const pieces = pack(contents);
    const length = totalLength(pieces);
    const place = length <= this.memoryBytesLeft ? this.keep(pieces, length) : this.spill(pieces);
    return { id: `${this.name}-${this.count++}`, length, place };
  }

  /** No task may still be reading a block. */
  close(): void {
    if (this.fd !== undefined) closeSync(this.fd);
    this.fd = undefined;
  }

  private keep(pieces: Uint8Array[], length: number): Block['place'] {
    this.memoryBytesLeft -= length;
    const bytes = new Uint8Array(new SharedArrayBuffer(length));
    let offset = 0;
    for (const piece of pieces) {
      bytes.set(piece, offset);
      offset += piece.length;
    }
    return bytes;
  }

  private spill(pieces: Uint8Array[]): Block['place'] {
    try {
      const fd = (this.fd ??= this.openScratchFile());
      const offset = this.fileBytes;
      for (const piece of pieces) {
        for (let done = 0; done < piece.length;) {
          done += writeSync(fd, piece, done, piece.length - done, this.fileBytes + done);
        }
        this.fileBytes += piece.length;
      }
      return { fd, offset };
    } catch (error) {
      const hint = this.folder === tmpdir() ? ' (TMPDIR names another folder)' : '';
      throw fileError('write', `scratch data in ${this.folder}${hint}`, error);
    }
  }

  private openScratchFile(): number {
    const path = join(this.folder, `lexalign-${this.name}`);
    const fd = openSync(path, 'wx+', 0o600);
    // With no name, the file goes away however this process ends.
    unlinkSync(path);
    return fd;
  }
}
