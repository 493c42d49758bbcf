// Builds lines as bytes. A table has tens of millions, and strings would take most of its time.
import { withRoom } from '../../runtime/arrays/arrays.js';
import type { VocabularyArrays } from '../../text/corpus/vocabulary.js';

const [ZERO, POINT] = Buffer.from('0.');
/** No probability is written as less than 1e-300, since a decoder takes its logarithm. */
const LEAST_EXPONENT = 300;
const POWERS = Float64Array.from({ length: LEAST_EXPONENT + 6 }, (_, k) => Number(`1e${k}`));
const MOST_NUMBER_BYTES = 32;

export class LineBytes {
  length = 0;
  private bytes = new Uint8Array(2 ** 16);

  /** Removes the bytes so far, and returns them. */
  take(): Uint8Array {
    const taken = this.bytes.slice(0, this.length);
    this.length = 0;
    return taken;
  }

  word({ bytes: all, starts }: VocabularyArrays, id: number): void {
    const end = starts[id + 1];
    const bytes = this.roomFor(end - starts[id]);
    let at = this.length;
    for (let k = starts[id]; k < end; k++) bytes[at++] = all[k];
    this.length = at;
  }

  ascii(text: string): void {
    const bytes = this.roomFor(text.length);
    for (let k = 0; k < text.length; k++) bytes[this.length++] = text.charCodeAt(k);
  }

  /** From 0 to 2³¹ − 1. */
  whole(value: number): void {
    let digits = 1;
    while (value >= POWERS[digits]) digits++;
    this.digits(value, digits);
  }

  /** To six digits, as C's `%g` writes it. */
  probability(value: number): void {
    let exponent = 0;
    while (exponent < LEAST_EXPONENT && value * POWERS[exponent] < 0.9999995) exponent++;
    let digits = Math.max(1e5, Math.round(value * POWERS[exponent + 5])) | 0;
    let count = 6;
    for (; digits % 10 === 0; count--) digits = (digits / 10) | 0;
    if (exponent > 0 && exponent <= 4) {
      this.ascii('0.');
      this.digits(digits, count + exponent - 1);
      return;
    }
    this.digits((digits / POWERS[count - 1]) | 0, 1);
    if (count > 1) this.bytes[this.length++] = POINT;
    this.digits(digits, count - 1);
    if (exponent === 0) return;
    this.ascii('e-');
    this.digits(exponent, exponent < 100 ? 2 : 3);
  }

  /** The last `count` digits, with zeros in front if there are fewer. */
  private digits(value: number, count: number): void {
    const bytes = this.roomFor(MOST_NUMBER_BYTES);
    for (let at = this.length + count - 1, rest = value | 0; at >= this.length; at--) {
      bytes[at] = ZERO + (rest % 10);
      rest = (rest / 10) | 0;
    }
    this.length += count;
  }

  private roomFor(more: number): Uint8Array {
    if (this.length + more > this.bytes.length)
      this.bytes = withRoom(this.bytes, this.length + more);
    return this.bytes;
  }
}
