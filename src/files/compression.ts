import { rejoin, startsWith, takeHead, type Chunks } from './chunks.js';

export type Compression = 'gzip' | 'xz' | 'zstd';

const MAGIC_NUMBERS: [Compression, number[]][] = [
  ['gzip', [0x1f, 0x8b]],
  ['xz', [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0x00]],
  ['zstd', [0x28, 0xb5, 0x2f, 0xfd]],
  // A parallel zstd starts with a frame that is to be skipped.
  ['zstd', [0x50, 0x2a, 0x4d, 0x18]],
];

/** Unpacks what starts with a known magic number, and passes on anything else. */
export async function* decompress(chunks: Chunks): AsyncGenerator<Buffer, void> {
  const couldBeMagic = (head: Buffer): boolean =>
    MAGIC_NUMBERS.some(
      ([, magic]) => head.length < magic.length && startsWith(head, magic.slice(0, head.length)),
    );
  const { head, rest } = await takeHead(chunks, (bytes) => !couldBeMagic(bytes));
  const [format] = MAGIC_NUMBERS.find(([, magic]) => startsWith(head, magic)) ?? [];
  const all = rejoin(head, rest);
  yield* format ? (await import('./decompressors.js')).unpacked(format, all) : all;
}
