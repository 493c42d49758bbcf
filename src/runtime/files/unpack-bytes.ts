// `decompress` for bytes in memory, without Node. It knows only gzip.
import { Gunzip } from 'fflate';
import { errorMessage } from '../../errors.js';
import { compressionOf } from './compression.js';
import { nextTurn } from './platform.js';

/** Unpacking this many bytes blocks a page for only a few milliseconds. */
const PIECE_BYTES = 2 ** 18;

export async function* unpackBytes(bytes: Uint8Array): AsyncGenerator<Uint8Array, void> {
  const format = compressionOf(bytes);
  if (format && format !== 'gzip') {
    throw new Error(`it is packed by ${format}, and lexalign/web unpacks only gzip`);
  }
  const ready: Uint8Array[] = [];
  // `DecompressionStream` stops at a second archive, and we write one for each 4 MiB.
  const gunzip = format && new Gunzip((piece) => void ready.push(piece));
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
    const piece = bytes.subarray(at, at + PIECE_BYTES);
    try {
      if (gunzip) gunzip.push(piece, at + PIECE_BYTES >= bytes.length);
      else ready.push(piece);
    } catch (error) {
      const message = `the gzip archive is cut short or damaged (${errorMessage(error)})`;
      throw new Error(message, { cause: error });
    }
    yield* ready.splice(0);
    await nextTurn();
  }
}
