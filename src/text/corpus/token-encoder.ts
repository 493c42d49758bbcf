// Splits text at blanks, and numbers its tokens. A loop over a token's bytes ends in a mispredicted
// branch, so a short token is read as three 32-bit numbers instead, and looked up by those.
import { isBlank } from './layout/separator.js';
import { Vocabulary } from './vocabulary.js';

const SHORT_BYTES = 12;
const SLOT_BITS = 16;

/** By length: which bits of the three numbers belong to the token. */
const MASKS = new Int32Array(
  Uint8Array.from({ length: SHORT_BYTES * SHORT_BYTES }, (_, k) =>
    k % SHORT_BYTES < Math.floor(k / SHORT_BYTES) ? 0xff : 0,
  ).buffer,
);

/** How many of four bytes come before the first that is a space or below: from 0 to 4. */
function bytesBeforeGap(four: number): number {
  const gaps = (four - 0x21212121) & ~four & 0x80808080;
  return (32 - Math.clz32(~gaps & (gaps - 1))) >> 3;
}

export class TokenEncoder {
  /** The last short token to have each slot: its three numbers, and its id. */
  private readonly recent = new Int32Array(4 << SLOT_BITS);
  private vocabulary = new Vocabulary();
  private text: Uint8Array = new Uint8Array(0);
  private view: DataView = new DataView(this.text.buffer);

  startWith(vocabulary: Vocabulary): void {
    this.vocabulary = vocabulary;
    this.recent.fill(0);
  }

  /** Writes the ids of the tokens in `text[start, end)` to `ids` from `at`, and returns their end. */
  encode(text: Uint8Array, start: number, end: number, ids: Uint32Array, at: number): number {
    if (text !== this.text) {
      this.text = text;
      this.view = new DataView(text.buffer, text.byteOffset, text.length);
    }
    return this.encodeFromView(text, start, end, ids, at);
  }

  /** Apart from the rare change of text, which would have V8 compile this loop again. */
  private encodeFromView(
    text: Uint8Array,
    start: number,
    end: number,
    ids: Uint32Array,
    at: number,
  ): number {
    const { view, recent, vocabulary } = this;
    const lastShortStart = text.length - SHORT_BYTES;
    for (let position = start; position < end; position++) {
      if (position <= lastShortStart) {
        let a = view.getInt32(position, true);
        let b = view.getInt32(position + 4, true);
        let c = view.getInt32(position + 8, true);
        const inA = bytesBeforeGap(a);
        const inB = bytesBeforeGap(b);
        const length = inA + (-(inA >> 2) & (inB + (-(inB >> 2) & bytesBeforeGap(c))));
        const stop = position + length;
        if (
          length > 0 &&
          length < SHORT_BYTES &&
          (stop < end ? text[stop] === 0x20 : stop === end)
        ) {
          a &= MASKS[3 * length];
          b &= MASKS[3 * length + 1];
          c &= MASKS[3 * length + 2];
          const hash =
            Math.imul(a, 0x9e3779b1) ^ Math.imul(b, 0x85ebca6b) ^ Math.imul(c, 0xc2b2ae35);
          const slot = (hash >>> (32 - SLOT_BITS)) << 2;
          if (((recent[slot] ^ a) | (recent[slot + 1] ^ b) | (recent[slot + 2] ^ c)) !== 0) {
            recent[slot] = a;
            recent[slot + 1] = b;
            recent[slot + 2] = c;
            recent[slot + 3] = vocabulary.add(text, position, stop);
          }
          ids[at++] = recent[slot + 3];
          position = stop;
          continue;
        }
      }
      const tokenStart = position;
      while (position < end && !isBlank(text[position])) position++;
      if (position > tokenStart) ids[at++] = vocabulary.add(text, tokenStart, position);
    }
    return at;
  }
}
