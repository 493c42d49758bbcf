// Splits one side of some lines at blanks, and numbers its words.
import { inSpans } from '../../runtime/kernels/in-spans.js';
import { allocate, bytesAt, copyIn, copyOut, wasm } from '../../runtime/kernels/wasm.js';
import type { Span } from './layout/separator.js';
import type { VocabularyArrays } from './vocabulary.js';

/** Line k is `tokens[starts[k], starts[k + 1])`. Words are numbered from 1, as they first appear. */
export interface NumberedSide {
  starts: Uint32Array;
  tokens: Uint32Array;
  words: VocabularyArrays;
}

/** Gathers the text in the WebAssembly module, whose memory nothing may free until `number` has returned. */
export class SideText {
  private readonly bounds: Uint32Array;
  /** Most lines lie in one buffer, which is copied once. */
  private readonly addresses = new Map<Uint8Array, number>();
  private bytes = 0;

  /** A line that is not set is empty. */
  constructor(private readonly lines: number) {
    this.bounds = new Uint32Array(2 * lines);
  }

  set(line: number, { bytes, start, end }: Span): void {
    let address = this.addresses.get(bytes);
    if (address === undefined) this.addresses.set(bytes, (address = copyIn(bytes)));
    this.bounds[2 * line] = address + start;
    this.bounds[2 * line + 1] = address + end;
    this.bytes += end - start;
  }

  number(): NumberedSide {
    const { lines } = this;
    const mostTokens = (this.bytes + lines) >>> 1;
    const [bytes, wordStarts, tokens] = [this.bytes, 4 * (mostTokens + 2), 4 * mostTokens].map(
      allocate,
    );
    bytesAt(wordStarts, 8).fill(0);
    const words = wasm.newTokenWords(bytes, wordStarts);
    const bounds = copyIn(this.bounds);
    const lineStarts = wasm.newArray(lines + 1);
    inSpans(0, lines, (from, to) => wasm.numberTokens(words, bounds, from, to, lineStarts, tokens));
    const starts = copyOut(lineStarts >>> 0, new Uint32Array(lines + 1));
    const own = copyOut(wordStarts, new Uint32Array(wasm.wordCount(words) + 2));
    return {
      starts,
      tokens: copyOut(tokens, new Uint32Array(starts[lines])),
      words: { starts: own, bytes: copyOut(bytes, new Uint8Array(own[own.length - 1])) },
    };
  }
}
