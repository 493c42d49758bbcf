// Files that were joined with `cat` or `paste` can have two encodings.
import { isUtf8 } from 'node:buffer';
import type { Chunks } from './chunks.js';

const LF = 0x0a;
/** More than a line may have. Only XML has such lines, and it can be cut at any ASCII character. */
const MOST_HELD_BYTES = 2 ** 23;

/** Runs of whole UTF-8 characters (RFC 3629, §4), or else one byte, in text read as Latin-1. */
const CHARACTERS_OR_STRAY_BYTE =
  /(?:[\xc2-\xdf]|\xe0[\xa0-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]|\xed[\x80-\x9f]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf])[\x80-\xbf]|([\x80-\xff])/g;

export type Decode = (bytes: Buffer) => string;

/** Passes on the lines that are UTF-8. The others go through what `onFirst` resolves to. */
export async function* withOtherLinesDecoded(
  chunks: Chunks,
  onFirst: (line: Buffer) => Promise<Decode>,
): AsyncGenerator<Buffer, void> {
  let decode: Decode | undefined;
  for await (const lines of inWholeLines(chunks)) {
    if (isUtf8(lines)) {
      yield lines;
      continue;
    }
    const texts: string[] = [];
    for (let at = 0; at < lines.length;) {
      const line = lines.subarray(at, (at = lines.indexOf(LF, at) + 1 || lines.length));
      texts.push(isUtf8(line) ? line.toString() : (decode ??= await onFirst(line))(line));
    }
    yield Buffer.from(texts.join(''));
  }
}

/** Keeps what is UTF-8 in a line, and gives `decode` each byte that is not. */
export function byteByByte(decode: Decode): Decode {
  const spellings = Array.from({ length: 256 }, (_, byte) =>
    Buffer.from(decode(Buffer.of(byte))).toString('latin1'),
  );
  const respell = (all: string, stray?: string): string =>
    stray === undefined ? all : spellings[stray.charCodeAt(0)];
  return (line) =>
    Buffer.from(
      line.toString('latin1').replace(CHARACTERS_OR_STRAY_BYTE, respell),
      'latin1',
    ).toString();
}

/** Only the line that two chunks share is copied. */
async function* inWholeLines(chunks: Chunks): AsyncGenerator<Buffer, void> {
  let [held, heldBytes]: [Buffer[], number] = [[], 0];
  for await (const chunk of chunks) {
    const isEnd = (byte: number): boolean => byte < 0x80;
    const isLong = heldBytes > MOST_HELD_BYTES;
    const first = (isLong ? chunk.findIndex(isEnd) : chunk.indexOf(LF)) + 1;
    const last = Math.max(first, chunk.lastIndexOf(LF) + 1);
    if (first > 0 || isLong) {
      if (heldBytes > 0) yield Buffer.concat([...held, chunk.subarray(0, first)]);
      yield chunk.subarray(heldBytes > 0 ? first : 0, last);
      [held, heldBytes] = [[], 0];
    }
    held.push(chunk.subarray(last));
    heldBytes += chunk.length - last;
  }
  yield Buffer.concat(held);
}
