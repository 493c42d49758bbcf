// Runs of bytes that are larger than a message.
import { copyBytes } from '../src/arrays/arrays.js';
import { totalLength } from '../src/arrays/pack.js';
import { noteTraffic } from './bulk-bytes.js';
import type { Chunk } from './generated.js';
import { invalid } from './rpc-error.js';
import { expand, squeeze, wireLength, type Payload } from './sparse-chunk.js';

export const CHUNK_BYTES = 2 ** 18;

/** The most that a task's inputs, its result or a block may hold: Node 20's largest buffer. */
const MAX_PARCEL_BYTES = 2 ** 32;

/** A message costs as much as many kilobytes do, so a piece that can be squeezed is longer. */
const SQUEEZED_PIECE_BYTES = 2 ** 20;

export function* cut(
  pieces: Iterable<Uint8Array>,
  most = CHUNK_BYTES,
): Generator<Uint8Array, void> {
  for (const piece of pieces) {
    for (let at = 0; at < piece.length; at += most) yield piece.subarray(at, at + most);
  }
}

function* payloadsOf(pieces: Uint8Array[]): Generator<Payload, void> {
  for (const piece of cut(pieces, SQUEEZED_PIECE_BYTES)) {
    const [squeezed, rest] = squeeze(piece);
    if (squeezed) yield squeezed;
    for (const data of cut([rest])) yield { data };
  }
}

/** `first` goes with the first chunk. */
export function* toChunks(
  pieces: Uint8Array[],
  first: Partial<Chunk> = {},
): Generator<Partial<Chunk>, void> {
  let head: Partial<Chunk> = { ...first, size: totalLength(pieces) };
  for (const payload of payloadsOf(pieces)) {
    yield { ...head, ...payload };
    head = {};
    noteTraffic(wireLength(payload));
  }
}

/** Copies the chunks into room from `allocate`, which also aligns them. */
export async function joinChunks(
  chunks: AsyncIterable<Chunk>,
  allocate: (size: number) => Uint8Array,
): Promise<{ bytes: Uint8Array; first: Chunk; wireBytes: number }> {
  let joined: { bytes: Uint8Array; first: Chunk } | undefined;
  let [received, wireBytes] = [0, 0];
  for await (const chunk of chunks) {
    if (chunk.size > MAX_PARCEL_BYTES) {
      throw invalid(`${chunk.size} bytes are too many for a task, whose limit is 4 GiB`);
    }
    const { bytes } = (joined ??= { bytes: allocate(chunk.size), first: chunk });
    const data = expand(chunk, bytes.length - received);
    copyBytes(data, bytes, received);
    noteTraffic(wireLength(chunk));
    received += data.length;
    wireBytes += wireLength(chunk);
  }
  if (!joined || received < joined.bytes.length) throw invalid('fewer bytes came than announced');
  return { ...joined, wireBytes };
}
