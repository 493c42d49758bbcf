import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { errorMessage } from '../errors.js';
import type { Chunks } from './chunks.js';
import type { Compression } from './compression.js';
import { isInstalled, throughProgram } from './programs.js';

/** xz can give each block of an archive a thread. A gzip or zstd stream has no such blocks. */
const PROGRAM_FLAGS = { xz: ['-dc', '-T0'], zstd: ['-dc'] };

/** A fault in the archive is always thrown, so a short archive never passes for a short corpus. */
export async function* unpacked(format: Compression, chunks: Chunks): AsyncGenerator<Buffer, void> {
  if (format === 'xz' && !isInstalled('xz')) {
    throw new Error('it is an xz archive, and the xz program is not installed');
  }
  try {
    if (format === 'gzip')
      yield* pipeline(chunks, createGunzip({ chunkSize: 2 ** 18 }), () => undefined);
    else if (isInstalled(format)) yield* throughProgram(format, PROGRAM_FLAGS[format], chunks);
    else yield* unzstd(chunks);
  } catch (error) {
    throw new Error(`the ${format} archive is cut short or damaged (${errorMessage(error)})`, {
      cause: error,
    });
  }
}

/** A few bytes of zstd can stand for megabytes, and each piece's text is held at once. */
const PIECE_BYTES = 2 ** 12;

/** Slower than the program, and it does not check the checksum. */
async function* unzstd(chunks: Chunks): AsyncGenerator<Buffer, void> {
  const { Decompress } = await import('fzstd');
  const ready: Buffer[] = [];
  const decoder = new Decompress((bytes) => ready.push(Buffer.from(bytes)));
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
      decoder.push(chunk.subarray(at, at + PIECE_BYTES));
      yield* ready.splice(0);
    }
  }
  decoder.push(new Uint8Array(0), true);
  yield* ready;
}
