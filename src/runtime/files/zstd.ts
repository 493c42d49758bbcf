// Streams through the reference decoder's C interface, which checks each frame's checksum and window.
import type { Chunks } from './chunks.js';

/** The size of zstd's largest block. */
const PIECE_BYTES = 2 ** 17;
// `ZSTD_decompressStream` returns the number of an error negated, as zstd_errors.h lists them.
const WINDOW_TOO_LARGE = -16;
const WRONG_CHECKSUM = -22;

/** The longest window that the decoder holds. */
const MOST_WINDOW_BYTES = 2 ** 27;
/** The same, as a frame's header writes it (RFC 8878, §3.1.1.1.2). */
const MOST_WINDOW = 17 << 3;
const MAGIC_NUMBER = 0xfd2fb528;
const SINGLE_SEGMENT = 0x20;

export class LongWindow extends Error {}

export async function* unzstd(chunks: Chunks): AsyncGenerator<Buffer, void> {
  const zstd = await (await import('#dist/vendor/zstd.cjs')).loadDecoder();
  const context = zstd.ZSTD_createDCtx();
  // Room for a piece of input, a piece of output, and the {start, size, position} of each.
  const input = zstd.malloc(2 * PIECE_BYTES + 24);
  const output = input + PIECE_BYTES;
  const cursors = input + 2 * PIECE_BYTES;
  // The memory may grow in any call, which leaves older views of it empty.
  const fields = (): Uint32Array => new Uint32Array(zstd.memory.buffer, cursors, 6);
  let status = 0;
  let room = Infinity;
  try {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length;) {
        const piece = Buffer.from(zstd.memory.buffer, input, PIECE_BYTES);
        const length = chunk.copy(piece, 0, at);
        if (status === 0) room = narrowWindow(piece.subarray(0, length));
        fields().set([input, length, 0, output, PIECE_BYTES, 0]);
        status = zstd.ZSTD_decompressStream(context, cursors + 12, cursors);
        if (status === WINDOW_TOO_LARGE) throw new LongWindow();
        if (status < 0) throw new Error(status === WRONG_CHECKSUM ? 'wrong checksum' : 'bad data');
        const [, , read, , , written] = fields();
        at += read;
        if ((room -= written) < 0) throw new LongWindow();
        yield Buffer.from(zstd.memory.buffer.slice(output, output + written));
      }
    }
    if (status !== 0) throw new Error('unexpected end of file');
  } finally {
    zstd.ZSTD_freeDCtx(context);
    zstd.free(input);
  }
}

/**
 * A frame that declares too long a window can still be read if its text is short. So this lowers the
 * window in its header to the limit, and returns the most bytes that the frame may then unpack to.
 */
function narrowWindow(frame: Buffer): number {
  const hasWindow =
    frame.length > 5 && frame.readUInt32LE() === MAGIC_NUMBER && !(frame[4] & SINGLE_SEGMENT);
  if (!hasWindow || frame[5] <= MOST_WINDOW) return Infinity;
  frame[5] = MOST_WINDOW;
  return MOST_WINDOW_BYTES;
}
