import { rejoin, takeHead, type Chunks } from './chunks.js';
import type { Compression } from './decompressors.js';
import { decodeText } from './platform.js';

const LF = 0x0a;
const LONGEST_MAGIC = 10;

/** Each is matched against the first bytes, read as Latin-1. */
const MAGIC_NUMBERS: [Compression, RegExp][] = [
  /* eslint-disable no-control-regex */
  ['gzip', /^\x1f\x8b/],
  ['xz', /^\xfd7zXZ\0/],
  // The second is any frame that is to be skipped, with which a parallel zstd starts.
  ['zstd', /^(\(\xb5\/\xfd|[P-_]\*M\x18)/],
  ['bzip2', /^BZh[1-9](1AY&SY|\x17rE8P\x90)/],
  /* eslint-enable no-control-regex */
];

export function compressionOf(head: Uint8Array): Compression | undefined {
  const start = decodeText(head, 0, Math.min(head.length, LONGEST_MAGIC), 'latin1');
  return MAGIC_NUMBERS.find(([, magic]) => magic.test(start))?.[0];
}

/** Unpacks what starts with a known magic number, and passes on anything else. */
export async function* decompress(chunks: Chunks): AsyncGenerator<Buffer, void> {
  // No magic number has a line end, so a pipe's short first line does not wait.
  const { head, rest } = await takeHead(
    chunks,
    (bytes) => bytes.length >= LONGEST_MAGIC || bytes.includes(LF),
  );
  const format = compressionOf(head);
  const all = rejoin(head, rest);
  yield* format ? (await import('./decompressors.js')).unpacked(format, all) : all;
}
