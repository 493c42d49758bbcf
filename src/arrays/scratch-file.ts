import { close, openSync, unlinkSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { uniqueName } from '../files/unique-name.js';
import type { Place } from './block.js';
import { noteShortLived } from './shared-memory.js';

/** A file that only grows. It has no name, so it goes away however this process ends. */
export class ScratchFile {
  private readonly fd: number;
  private bytes = 0;

  constructor(folder: string) {
    const path = join(folder, `lexalign-${uniqueName()}`);
    this.fd = openSync(path, 'wx+', 0o600);
    unlinkSync(path);
  }

  append(pieces: Uint8Array[]): Place {
    const place = { fd: this.fd, offset: this.bytes };
    for (const piece of pieces) {
      for (let done = 0; done < piece.length;) {
        done += writeSync(this.fd, piece, done, piece.length - done, this.bytes + done);
      }
      this.bytes += piece.length;
    }
    noteShortLived(this.bytes - place.offset);
    return place;
  }

  /** Freeing a large file's pages is slow, so nobody waits for it. */
  close(): void {
    close(this.fd, () => undefined);
  }
}
