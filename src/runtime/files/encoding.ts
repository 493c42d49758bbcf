// Turns text into UTF-8. Most already is, and passes through untouched.
import { mention, UsageError } from '../../errors.js';
import { refuseBinary } from './binary.js';
import { rejoin, takeHead, type Chunks } from './chunks.js';

const BYTE_ORDER_MARKS: [encoding: string, mark: number[]][] = [
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];
/** A declaration of UTF-16 that can be read as ASCII is left over from before the file was saved again. */
const XML_DECLARATION = /^<\?xml[^>]*\sencoding\s*=\s*["'](?!utf)([\w.:-]+)/i;

/** A byte-order mark wins over `given`, and that over XML's declaration. Invalid bytes stay invalid. */
export async function* toUtf8(chunks: Chunks, given?: string): AsyncGenerator<Buffer, void> {
  const { head, rest } = await takeHead(
    chunks,
    (bytes) => bytes.length > 511 || bytes.includes(10),
  );
  const marked = BYTE_ORDER_MARKS.find(([, mark]) => mark.every((byte, k) => head[k] === byte));
  const all = rejoin(head.subarray(marked?.[1].length), rest);
  const declared = XML_DECLARATION.exec(head.toString('latin1', 0, 256))?.[1];
  const encoding = marked?.[0] ?? given ?? declared ?? 'utf-8';
  const isWide = /^(utf-?(16|32)|ucs)/i.test(encoding);
  refuseBinary(head, isWide);
  if (/^utf-?8$/i.test(encoding)) return yield* all;
  // Node 20's own TextDecoder reads windows-1252 as Latin-1.
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(encoding))
    throw new UsageError(
      `${mention('encoding')} ${String(encoding)} is not known; try one like windows-1252`,
    );
  const decoder = iconv.getDecoder(encoding);
  for await (const chunk of all) yield bytesOf(decoder.write(chunk), isWide);
  yield bytesOf(decoder.end() ?? '', isWide);
}

/** Outside Unicode's own encodings, U+FFFD stands for an invalid byte. No UTF-8 has the byte 0xff. */
function bytesOf(text: string, isUnicode: boolean): Buffer {
  if (isUnicode || !text.includes('\ufffd')) return Buffer.from(text);
  const bytes = Buffer.from(text).toString('latin1');
  return Buffer.from(bytes.replaceAll('\xef\xbf\xbd', '\xff'), 'latin1');
}
