import { createGunzip, type Gunzip } from 'node:zlib';
import { errorMessage } from '../errors.js';
import { rejoin, takeHead, type Chunks } from './chunks.js';
import type { Compression } from './compression.js';
import { isInstalled, throughProgram } from './programs.js';

/** xz can give each block of an archive a thread. zstd refuses a large window unless it is told. */
const PROGRAM_FLAGS = { xz: ['-dc', '-T0'], zstd: ['-dc', '--long=31'], bzip2: ['-dc'] };

class MissingProgram extends Error {}

/** A fault in the archive is always thrown, so a short archive never passes for a short corpus. */
export async function* unpacked(format: Compression, chunks: Chunks): AsyncGenerator<Buffer, void> {
  try {
    if (format === 'gzip') yield* gunzip(chunks);
    else if (isInstalled(format)) yield* throughProgram(format, PROGRAM_FLAGS[format], chunks);
    else if (format === 'zstd') yield* unzstd(chunks);
    else throw new MissingProgram(`it is packed by ${format}`);
  } catch (error) {
    const message =
      error instanceof MissingProgram
        ? `${error.message}, and the ${format} program is not installed`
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

/** A few bytes of zstd can stand for megabytes, and each piece's text is held at once. */
const PIECE_BYTES = 2 ** 12;
/** fzstd gives wrong bytes for a match that lies further back. */
const LONGEST_MATCH_DISTANCE = 2 ** 25;

/** Slower than the program, and it does not check the checksum. */
async function* unzstd(chunks: Chunks): AsyncGenerator<Buffer, void> {
  const { Decompress } = await import('fzstd');
  const { head, rest } = await takeHead(chunks, (bytes) => hasLongWindow(bytes) !== undefined);
  const ready: Buffer[] = [];
  let room = hasLongWindow(head) ? LONGEST_MATCH_DISTANCE : Infinity;
  const decoder = new Decompress((bytes) => {
    if ((room -= bytes.length) < 0) throw new MissingProgram('its zstd window is over 32 MiB');
    ready.push(Buffer.from(bytes));
  });
  for await (const chunk of rejoin(head, rest)) {
    for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
      decoder.push(chunk.subarray(at, at + PIECE_BYTES));
      yield* ready.splice(0);
    }
  }
  decoder.push(new Uint8Array(0), true);
  yield* ready;
}

/** Of the first frame with text (RFC 8878, §3.1.1.1). Undefined until its header is there. */
function hasLongWindow(head: Buffer): boolean | undefined {
  let at = 0;
  while (at + 8 <= head.length && head[at] >> 4 === 5) at += 8 + head.readUInt32LE(at + 4);
  if (at + 8 > head.length) return undefined;
  const [descriptor, window] = head.subarray(at + 4);
  // A single segment's window is all its text, which takes 4 or 8 bytes to count if it is long.
  return descriptor & 0x20 ? descriptor >= 0x80 : window > 15 << 3;
}
