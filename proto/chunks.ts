// Runs of bytes that are larger than a message.
import { totalLength } from '../src/arrays/pack.js';
import { copyBytes, noteTraffic } from './bulk-bytes.js';
import type { Chunk } from './generated.js';
import { invalid } from './rpc-error.js';

export const CHUNK_BYTES = 2 ** 18;

/** The most that a task's inputs, its result or a block may hold: Node 20's largest buffer. */
const MAX_PARCEL_BYTES = 2 ** 32;

export function* cut(pieces: Iterable<Uint8Array>): Generator<Uint8Array, void> {
  for (const piece of pieces) {
    for (let at = 0; at < piece.length; at += CHUNK_BYTES) {
      yield piece.subarray(at, at + CHUNK_BYTES);
    }
  }
}

/** `first` goes with the first chunk. */
export function* toChunks(
  pieces: Uint8Array[],
  first: Partial<Chunk> = {},
): Generator<Partial<Chunk>, void> {
  let head: Partial<Chunk> = { ...first, size: totalLength(pieces) };
  for (const data of cut(pieces)) {
    yield { ...head, data };
    head = {};
    noteTraffic(data.length);
  }
}

/** Copies the chunks into room from `allocate`, which also aligns them. */
export async function joinChunks(
  chunks: AsyncIterable<Chunk>,
  allocate: (size: number) => Uint8Array,
): Promise<{ bytes: Uint8Array; first: Chunk }> {
  let joined: { bytes: Uint8Array; first: Chunk } | undefined;
  let received = 0;
  for await (const chunk of chunks) {
    if (chunk.size > MAX_PARCEL_BYTES) {
      throw invalid(`${chunk.size} bytes are too many for a task, whose limit is 4 GiB`);
    }
    const { bytes } = (joined ??= { bytes: allocate(chunk.size), first: chunk });
    if (received + chunk.data.length > bytes.length)
      throw invalid('more bytes came than announced');
    copyBytes(chunk.data, bytes, received);
    noteTraffic(chunk.data.length);
    received += chunk.data.length;
  }
  if (!joined || received < joined.bytes.length) throw invalid('fewer bytes came than announced');
  return joined;
}
