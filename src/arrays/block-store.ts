import { tmpdir } from 'node:os';
import { errorCode, fileError } from '../errors.js';
import { uniqueName } from '../files/unique-name.js';
import type { Arrays } from './arrays.js';
import type { Block } from './block.js';
import { pack, totalLength } from './pack.js';
import { writeTo, type Place } from './place.js';
import { ScratchFile } from './scratch-file.js';

const DEFAULT_MEMORY_BYTES = 16 * 2 ** 20;
/** Writes to one file wait for each other. Node makes four at a time. */
const FILES = 4;

/** Keeps the first blocks in memory and spills the rest to scratch files in `folder`. */
export class BlockStore {
  private readonly name = uniqueName();
  private count = 0;
  private readonly files: ScratchFile[] = [];
  /** The files that no task is adding to, in the order of their turns. */
  private readonly free: ScratchFile[] = [];
  private closed = false;

  constructor(
    private readonly folder: string = tmpdir(),
    private memoryBytesLeft: number = DEFAULT_MEMORY_BYTES,
  ) {}

  get hasSpilled(): boolean {
    return this.files.length > 0;
  }

  put<Contents extends Arrays>(contents: Contents): Block<Contents> {
    const pieces = pack(contents);
    const length = totalLength(pieces);
    const place = this.reserve(length);
    try {
      writeTo(place, pieces);
    } catch (error) {
      throw this.writeError(error);
    }
    return this.block(length, place);
  }

  /** Room that the caller must fill before any read. */
  reserve(length: number): Place {
    return this.roomInMemory(length) ?? this.nextFile().reserve(length);
  }

  /** Leaves this thread free to hand out tasks. The contents must not change meanwhile. */
  async putInBackground<Contents extends Arrays>(contents: Contents): Promise<Block<Contents>> {
    const pieces = pack(contents);
    const length = totalLength(pieces);
    const room = this.roomInMemory(length);
    if (room) {
      writeTo(room, pieces);
      return this.block(length, room);
    }
    const file = this.nextFile();
    try {
      return this.block(length, await file.appendInBackground(pieces));
    } catch (error) {
      throw this.writeError(error);
    }
  }

  /** Lends the end of a file to a task, which packs arrays there. `write` returns their length. */
  async putByTask<Contents extends Arrays>(
    write: (place: Place) => Promise<number>,
  ): Promise<Block<Contents>> {
    const file = this.takeFile();
    try {
      const length = await this.whileEditing(() => write(file.reserve(0)));
      return this.block(length, file.reserve(length));
    } finally {
      this.free.push(file);
    }
  }

  /** Keeps the files open while tasks write to blocks, which `edit` must outlast even if it fails. */
  async whileEditing<T>(edit: () => Promise<T>): Promise<T> {
    this.checkOpen();
    const files = [...this.files];
    for (const file of files) file.hold();
    try {
      return await edit();
    } catch (error) {
      throw errorCode(error) === undefined ? error : this.writeError(error);
    } finally {
      for (const file of files) file.close();
    }
  }

  /** No task may still be reading a block. */
  close(): void {
    this.closed = true;
    for (const file of this.files.splice(0)) file.close();
  }

  private block(length: number, place: Place): Block<never> {
    return { id: `${this.name}-${this.count++}`, length, place };
  }

  private roomInMemory(length: number): Uint8Array | undefined {
    if (length > this.memoryBytesLeft) return undefined;
    this.memoryBytesLeft -= length;
    return new Uint8Array(new SharedArrayBuffer(length));
  }

  private nextFile(): ScratchFile {
    const file = this.takeFile();
    this.free.push(file);
    return file;
  }

  private takeFile(): ScratchFile {
    this.checkOpen();
    const used = this.files.length < FILES ? undefined : this.free.shift();
    if (used) return used;
    try {
      return this.files[this.files.push(new ScratchFile(this.folder)) - 1];
    } catch (error) {
      throw this.writeError(error);
    }
  }

  private checkOpen(): void {
    if (this.closed) throw new Error('the run is over');
  }

  private writeError(error: unknown): unknown {
    const hint = this.folder === tmpdir() ? ' (TMPDIR names another folder)' : '';
    return fileError('write', `scratch data in ${this.folder}${hint}`, error);
  }
}
