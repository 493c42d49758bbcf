import { close, openSync, unlinkSync, writev } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { uniqueName } from '../files/unique-name.js';
import { totalLength } from './pack.js';
import type { FilePlace } from './place.js';

const writeLater = promisify(writev);

/** A file that only grows. It has no name, so it goes away however this process ends. */
export class ScratchFile {
  private readonly fd: number;
  private bytes = 0;
  /** The owner and each write under way. A closed descriptor could be given to another file. */
  private users = 1;
  private lastWrite: Promise<unknown> = Promise.resolve();

  constructor(folder: string) {
    const path = join(folder, `lexalign-${uniqueName()}`);
    this.fd = openSync(path, 'wx+', 0o600);
    unlinkSync(path);
  }

  reserve(length: number): FilePlace {
    const offset = this.bytes;
    this.bytes += length;
    return { fd: this.fd, offset };
  }

  /** Writes take turns here, since the system would make them spin while they wait for the file. */
  async appendInBackground(pieces: Uint8Array[]): Promise<FilePlace> {
    const place = this.reserve(totalLength(pieces));
    this.hold();
    const written = this.lastWrite.then(() => writeInBackground(pieces, place));
    this.lastWrite = written.catch(() => undefined);
    await written.finally(() => this.close());
    return place;
  }

  /** Keeps the file open until one more `close`. */
  hold(): void {
    this.users++;
  }

  /** Freeing a large file's pages is slow, so nobody waits for it. */
  close(): void {
    if (--this.users === 0) close(this.fd, () => undefined);
  }
}

/** One call takes all the pieces, since each return to this thread would leave the file idle. */
async function writeInBackground(pieces: Uint8Array[], { fd, offset }: FilePlace): Promise<void> {
  for (let done = 0; done < totalLength(pieces);) {
    done += (await writeLater(fd, after(done, pieces), offset + done)).bytesWritten;
  }
}

function after(bytes: number, pieces: Uint8Array[]): Uint8Array[] {
  return pieces.map((piece) => {
    const rest = piece.subarray(Math.max(0, bytes));
    bytes -= piece.length;
    return rest;
  });
}
