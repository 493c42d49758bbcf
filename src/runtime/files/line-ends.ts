import { rejoin, takeHead, type Chunks } from './chunks.js';

export const MAX_LINE_BYTES = 2 ** 22;
const LF = 0x0a;
const CR = 0x0d;

/** Turns the lone carriage returns that end an old Mac's lines into line feeds. */
export async function* withLineFeeds(chunks: Chunks): AsyncGenerator<Buffer, void> {
  const { head, rest } = await takeHead(chunks, (bytes) => {
    const end = bytes.indexOf(LF);
    if (end < 0) return bytes.length > MAX_LINE_BYTES;
    return end + 1 < bytes.length || !endsLinesInReturns(bytes);
  });
  const all = rejoin(head, rest);
  if (!endsLinesInReturns(head)) return yield* all;
  let followsReturn = false;
  for await (const chunk of all) {
    const text = chunk.toString('latin1', followsReturn && chunk[0] === LF ? 1 : 0);
    if (chunk.length > 0) followsReturn = chunk.at(-1) === CR;
    yield Buffer.from(text.replace(/\r\n?/g, '\n'), 'latin1');
  }
}

/** An editor may have put one line feed at the very end. */
function endsLinesInReturns(head: Buffer): boolean {
  const end = head.indexOf(LF);
  if (end < 0) return head.includes(CR);
  return end + 1 === head.length && /\r[^\r\n]+\r./s.test(head.toString('latin1'));
}
