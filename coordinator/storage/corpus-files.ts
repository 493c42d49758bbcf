import { createHash } from 'node:crypto';
import { open, readdir, rm, stat, utimes, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import { status } from '@grpc/grpc-js';
import { invalid, RpcError } from '../../proto/rpc-error.js';
import { errorMessage, LexalignError, quote } from '../../src/errors.js';
import { ByteReader } from '../../src/runtime/records/byte-reader.js';
import { FormatError } from '../../src/runtime/records/format.js';
import { withReader, writeWhole, type Fence } from '../../src/runtime/records/record-file.js';
import type { Corpus } from '../../src/text/corpus/corpus.js';
import { TooLargeError } from '../memory/budget.js';
import { decodeCorpus, decodeDescription } from './corpus-file.js';

export const CORPUS_NAME = /^[0-9a-f]{64}$/;

export function corpusName(name: string): string {
  if (CORPUS_NAME.test(name)) return name;
  throw invalid(`${quote(name)} is not a SHA-256 in lower-case hex`);
}

/** Uploaded corpora, each under the SHA-256 of its bytes. A file's time is that of its last use. */
export class CorpusFiles {
  constructor(
    readonly folder: string,
    private readonly fence: Fence,
  ) {}

  /** Counts as a use. False if there is no such corpus. */
  touch(name: string): Promise<boolean> {
    return utimes(this.pathOf(name), new Date(), new Date()).then(
      () => true,
      () => false,
    );
  }

  write(name: string, bytes: AsyncIterable<Uint8Array>): Promise<void> {
    return writeWhole(this.pathOf(name), checked(bytes, name), this.fence);
  }

  /** Undefined if the corpus is gone. */
  linesOf(name: string): Promise<number | undefined> {
    return withReader(this.pathOf(name), (reader) => decodeDescription(reader, name)).then(
      ({ lines }) => lines,
      () => undefined,
    );
  }

  /**
   * A corpus that is not sound is removed, so that it can be uploaded again. `onBytes` hears the size
   * of each part before it is read, and may throw. A corpus that was just written `isHashed` already.
   */
  async open(
    name: string,
    onBytes?: (bytes: number) => void,
    isHashed = false,
  ): Promise<{ corpus: Corpus; file: FileHandle }> {
    if (!(await this.touch(name)))
      throw new RpcError(status.NOT_FOUND, `no corpus is named ${name}`);
    const file = await open(this.pathOf(name));
    try {
      const bytes = file.createReadStream({ autoClose: false, highWaterMark: 2 ** 20 });
      const pieces = bytes.iterator({ destroyOnReturn: false });
      const { size } = await file.stat();
      const reader = new ByteReader(isHashed ? pieces : checked(pieces, name), size);
      return { corpus: await decodeCorpus(reader, name, file.fd, onBytes), file };
    } catch (error) {
      await file.close();
      const isSound = error instanceof FormatError || error instanceof TooLargeError;
      if (!(error instanceof LexalignError) || isSound) throw error;
      await this.remove(name);
      throw new RpcError(status.DATA_LOSS, `the corpus is damaged: ${errorMessage(error)}`);
    }
  }

  async removeUnused(sinceMs: number, isNeeded: (name: string) => boolean): Promise<void> {
    for (const name of await readdir(this.folder)) {
      if (!CORPUS_NAME.test(name)) continue;
      const { mtimeMs } = await stat(this.pathOf(name));
      if (mtimeMs < sinceMs && !isNeeded(name)) await this.remove(name);
    }
  }

  private async remove(name: string): Promise<void> {
    await this.fence();
    await rm(this.pathOf(name), { force: true });
  }

  private pathOf(name: string): string {
    return join(this.folder, name);
  }
}

async function* checked(
  bytes: AsyncIterable<Uint8Array>,
  name: string,
): AsyncGenerator<Uint8Array, void> {
  const hash = createHash('sha256');
  for await (const piece of bytes) {
    hash.update(piece);
    yield piece;
  }
  if (hash.digest('hex') !== name) throw invalid('its bytes do not match their checksum');
}
