import { accessSync, constants, statfsSync } from 'node:fs';
import { close, closeSync, openSync, readSync, unlinkSync, write, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { LexalignError } from '../../errors.js';
import { uniqueName } from '../files/unique-name.js';
import { copyBytes } from './arrays.js';
import { totalLength } from './pack.js';
import { noteShortLived, reservedFor } from './shared-memory.js';

/** Where bytes rest in an open file. */
export interface FilePlace {
  readonly fd: number;
  readonly offset: number;
}

const writeAt = promisify(write);
const MOST_SPARE_BUFFERS = 2;
const SMALL_BYTES = 2 ** 20;

/** Linux's numbers for tmpfs and ramfs. */
const IN_MEMORY = [0x01021994, 0x858458f6];

/** Many systems keep /tmp in memory, where scratch files would save none. */
export function scratchFolder(): string {
  return process.env.TMPDIR ? tmpdir() : firstOnDisk([tmpdir(), '/var/tmp']);
}

/** The first of `folders` that can be written to and is not in memory, or else the first. */
export function firstOnDisk(folders: readonly string[]): string {
  const isOnDisk = (folder: string): boolean => {
    try {
      accessSync(folder, constants.W_OK);
      return !IN_MEMORY.includes(statfsSync(folder).type);
    } catch {
      return false;
    }
  };
  return folders.find(isOnDisk) ?? folders[0];
}

/** An open scratch file, as any thread of this process can take it. */
export interface ScratchHandle {
  readonly fd: number;
  /** The file's length, in shared memory. */
  readonly end: BigInt64Array;
}

export function openScratchFile(folder: string, handle?: ScratchHandle): ScratchFile {
  if (handle) return new ScratchFile(handle, false);
  const path = join(folder, `lexalign-${uniqueName()}`);
  const fd = openSync(path, 'wx+', 0o600);
  unlinkSync(path);
  return new ScratchFile({ fd, end: new BigInt64Array(new SharedArrayBuffer(8)) }, true);
}

/** Fills `bytes` from `offset` on. */
export function readFromFile(fd: number, offset: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) {
    const count = readSync(fd, bytes, done, bytes.length - done, offset + done);
    if (count === 0) throw new LexalignError('a file of partitions is cut short');
    done += count;
  }
}

/** A file that only grows. It has no name, so it goes away however this process ends. */
export class ScratchFile {
  /** Resolves once all that `appendLater` has got is in the file. */
  written = Promise.resolve();
  private readonly spare: Uint8Array[] = [];

  constructor(
    readonly handle: ScratchHandle,
    private readonly isOwner: boolean,
  ) {}

  append(pieces: Uint8Array[]): FilePlace {
    const place = this.reserve(totalLength(pieces));
    let at = place.offset;
    for (const piece of pieces) {
      for (let done = 0; done < piece.length;) {
        done += writeSync(place.fd, piece, done, piece.length - done, at + done);
      }
      at += piece.length;
    }
    noteShortLived(at - place.offset);
    return place;
  }

  /** Copies the pieces, and leaves the writing to another thread, since new pages are slow to come by. */
  appendLater(pieces: Uint8Array[]): FilePlace {
    const { spare } = this;
    const length = totalLength(pieces);
    const { fd, offset } = this.reserve(length);
    const found = spare.pop();
    const buffer = found && found.length >= length ? found : new Uint8Array(reservedFor(length));
    let at = 0;
    for (const piece of pieces) {
      copyBytes(piece, buffer, at);
      at += piece.length;
    }
    this.written = this.written.then(async () => {
      for (let done = 0; done < length;) {
        done += (await writeAt(fd, buffer, done, length - done, offset + done)).bytesWritten;
      }
      if (spare.length < MOST_SPARE_BUFFERS) spare.push(buffer);
    });
    // Whoever waits for it hears of a failure, but may not wait yet.
    this.written.catch(() => undefined);
    return { fd, offset };
  }

  /** Frees the buffers that `appendLater` uses again. */
  rest(): void {
    this.spare.length = 0;
  }

  /** Freeing a large file's pages is slow, so nobody waits for it. Small ones must not pile up meanwhile. */
  close(): void {
    const { fd, end } = this.handle;
    const closeNow = (): void =>
      end[0] < SMALL_BYTES ? closeSync(fd) : close(fd, () => undefined);
    if (this.isOwner) this.written.then(closeNow, closeNow);
  }

  private reserve(length: number): FilePlace {
    const { fd, end } = this.handle;
    return { fd, offset: Number(Atomics.add(end, 0, BigInt(length))) };
  }
}
