import { createGunzip, type Gunzip } from 'node:zlib';
import { errorMessage } from '../../errors.js';
import type { Chunks } from './chunks.js';
import { isInstalled, throughProgram } from './programs.js';
import { LongWindow, unzstd } from './zstd.js';

export type Compression = 'gzip' | 'xz' | 'zstd' | 'bzip2';

/** xz can give each block of an archive a thread. */
const PROGRAM_FLAGS = { xz: ['-dc', '-T0'], bzip2: ['-dc'] };

/** A fault in the archive is always thrown, so a short archive never passes for a short corpus. */
export async function* unpacked(format: Compression, chunks: Chunks): AsyncGenerator<Buffer, void> {
  if (format in PROGRAM_FLAGS && !isInstalled(format))
    throw new Error(`it is packed by ${format}, and the ${format} program is not installed`);
  try {
    if (format === 'gzip') yield* gunzip(chunks);
    else if (format === 'zstd') yield* unzstd(chunks);
    else yield* throughProgram(format, PROGRAM_FLAGS[format], chunks);
  } catch (error) {
    const message =
      error instanceof LongWindow
        ? 'its zstd window is over the limit of 128 MiB; pipe it in through zstd -dc --long=31'
        : `the ${format} archive is cut short or damaged (${errorMessage(error)})`;
    throw new Error(message, { cause: error });
  }
}

/** Node takes a zero byte after a member for the end of the file, so padding needs a new stream. */
async function* gunzip(chunks: Chunks): AsyncGenerator<Buffer, void> {
  const input = chunks[Symbol.asyncIterator]();
  try {
    for (let first = await afterZeros(input); first;) {
      const stream = createGunzip({ chunkSize: 2 ** 18 });
      const unread = feed(stream, first, input);
      unread.catch((error: unknown) => stream.destroy(error as Error));
      yield* stream;
      first = await afterZeros(input, await unread);
    }
  } finally {
    input.return?.().catch(() => undefined);
  }
}

/** Resolves to the part of a chunk that the stream would not take. */
async function feed(
  stream: Gunzip,
  first: Buffer,
  input: AsyncIterator<Buffer>,
): Promise<Buffer | undefined> {
  let fed = 0;
  for (let chunk: Buffer | undefined = first; chunk; chunk = await nextOf(input)) {
    await new Promise((resolve) => stream.write(chunk, resolve));
    fed += chunk.length;
    if (stream.bytesWritten < fed) return chunk.subarray(stream.bytesWritten - fed);
  }
  stream.end();
  return undefined;
}

async function afterZeros(
  input: AsyncIterator<Buffer>,
  first?: Buffer,
): Promise<Buffer | undefined> {
  for (let chunk = first ?? (await nextOf(input)); chunk; chunk = await nextOf(input)) {
    const start = chunk.findIndex((byte) => byte !== 0);
    if (start >= 0) return chunk.subarray(start);
  }
  return undefined;
}

async function nextOf(input: AsyncIterator<Buffer>): Promise<Buffer | undefined> {
  const next = await input.next();
  return next.done ? undefined : next.value;
}
