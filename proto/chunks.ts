// Bytes and records that are larger than a message.
import { setFlagsFromString } from 'node:v8';
import { noteShortLived } from '../src/runtime/arrays/shared-memory.js';
import { ByteReader } from '../src/runtime/records/byte-reader.js';
import { decodeRecord, encodeRecord } from '../src/runtime/records/record.js';
import type { Chunk } from './generated.js';

export const CHUNK_BYTES = 2 ** 18;

const SMALL_BYTES = 2 ** 13;

export type Data = Pick<Chunk, 'data'>;

/** V8 counts gRPC's buffers against a small heap, and would collect the whole heap many times in each pass. */
export function collectLessOften(): void {
  setFlagsFromString('--heap-growing-percent=300');
}

export function* toChunks(pieces: Iterable<Uint8Array>): Generator<Data, void> {
  for (const piece of pieces) {
    for (let at = 0; at < piece.length; at += CHUNK_BYTES) {
      const data = piece.subarray(at, at + CHUNK_BYTES);
      noteShortLived(data.length);
      yield { data };
    }
  }
}

/** For the coordinator and its workers, whose records are never stored. */
export function chunksOfRecord(record: unknown): Generator<Data, void> {
  return toChunks(joinSmall(encodeRecord(record, { checksum: false })));
}

/** A message costs more than copying a few thousand bytes. */
function* joinSmall(pieces: Iterable<Uint8Array>): Generator<Uint8Array, void> {
  const small: Uint8Array[] = [];
  for (const piece of pieces) {
    if (piece.length <= SMALL_BYTES) small.push(piece);
    else yield* [Buffer.concat(small.splice(0)), piece];
  }
  yield Buffer.concat(small);
}

/** Their arrays are read straight into shared memory. */
export async function* recordsIn(
  chunks: AsyncIterable<Data>,
  onBytes?: (count: number) => void,
): AsyncGenerator<unknown, void> {
  async function* bytes(): AsyncGenerator<Uint8Array, void> {
    for await (const { data } of chunks) {
      onBytes?.(data.length);
      yield data;
    }
  }
  const reader = new ByteReader(bytes(), Infinity);
  try {
    while (!(await reader.atEnd()))
      yield await decodeRecord(reader, { shared: true, checksum: false });
  } finally {
    await reader.close();
  }
}
