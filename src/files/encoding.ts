// Turns text into UTF-8. Most already is, and passes through untouched.
import { isAscii, isUtf8 } from 'node:buffer';
import { quote, UsageError } from '../errors.js';
import { refuseBinary } from './binary.js';
import { rejoin, startsWith, takeHead, type Chunks } from './chunks.js';
import type { InputOptions } from './input.js';
import { byteByByte, withOtherLinesDecoded, type Decode } from './stray-bytes.js';

const BYTE_ORDER_MARKS: [encoding: string, mark: number[]][] = [
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

const LF = 0x0a;
/** How much text a guess looks at, from the first line that is not UTF-8. */
const SAMPLE_BYTES = 2 ** 16;

const XML_DECLARATION = /^<\?xml[^>]*\sencoding\s*=\s*["'](?!utf)([\w.:-]+)/i;
/** In these, a line beyond ASCII is as good as never UTF-8 by chance. */
const SINGLE_BYTE = /^(windows|iso-8859|koi)/;

/** A byte-order mark wins over `options.encoding`, that over XML's own word, and that over a guess. */
export async function* toUtf8(
  chunks: Chunks,
  name: string,
  options: InputOptions,
): AsyncGenerator<Buffer, void> {
  const { head, rest } = await takeHead(
    chunks,
    (bytes) => bytes.length >= 512 || bytes.includes(LF),
  );
  const marked = BYTE_ORDER_MARKS.find(([, mark]) => startsWith(head, mark));
  const all = rejoin(head.subarray(marked?.[1].length), rest);
  const encoding =
    marked?.[0] ??
    options.encoding ??
    unmarkedUtf16(head) ??
    XML_DECLARATION.exec(head.toString('latin1', 0, 256))?.[1];
  refuseBinary(head, /^(utf-?(16|32)|ucs)/i.test(encoding ?? ''));
  if (encoding === undefined) yield* guessing(all, name, options);
  else if (marked?.[0] === 'utf-8') yield* mostlyUtf8(all, name, options);
  else yield* decoded(all, encoding);
}

function mostlyUtf8(chunks: Chunks, name: string, { onWarning }: InputOptions): Chunks {
  return withOtherLinesDecoded(chunks, async (line) => {
    const decode = byteByByte(await decoderOf('windows-1252'));
    const example = line
      .toString('latin1')
      .split(/[ \t\r\n]/)
      .map((word) => Buffer.from(word, 'latin1'))
      .find((word) => !isUtf8(word));
    onWarning?.(
      `${name} has bytes that are not UTF-8, as in ${quote(decode(example ?? line))}, and those ` +
        'are read as windows-1252; --encoding names one encoding for all',
    );
    return decode;
  });
}

async function decoderOf(encoding: string): Promise<Decode> {
  const { default: iconv } = await import('iconv-lite');
  return (bytes) => iconv.decode(bytes, encoding);
}

/** Spaces and line ends give UTF-16 its zero bytes, all at even or all at odd places. */
function unmarkedUtf16(head: Buffer): string | undefined {
  const zeros = [0, 0];
  const sample = head.subarray(0, 256);
  sample.forEach((byte, k) => (zeros[k % 2] += Number(byte === 0)));
  if (Math.max(...zeros) < Math.max(3, sample.length / 25, 4 * Math.min(...zeros)))
    return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

async function* decoded(chunks: Chunks, encoding: string): AsyncGenerator<Buffer, void> {
  if (/^utf-?8$/i.test(encoding)) {
    yield* chunks;
    return;
  }
  // Node 20's own TextDecoder reads windows-1252 as Latin-1.
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(encoding)) {
    throw new UsageError(`--encoding ${String(encoding)} is not known; try one like windows-1252`);
  }
  const decoder = iconv.getDecoder(encoding);
  for await (const chunk of chunks) yield Buffer.from(decoder.write(chunk));
  yield Buffer.from(decoder.end() ?? '');
}

/** ASCII is the same in every candidate, so the choice can wait for the first line that is not. */
async function* guessing(
  chunks: AsyncGenerator<Buffer, void>,
  name: string,
  options: InputOptions,
): AsyncGenerator<Buffer, void> {
  for await (const chunk of chunks) {
    if (isAscii(chunk)) {
      yield chunk;
      continue;
    }
    const first = chunk.findIndex((byte) => byte > 0x7f);
    yield chunk.subarray(0, first);
    const full = (bytes: Buffer): boolean => bytes.length >= SAMPLE_BYTES;
    const line = await takeHead(
      chunks,
      (bytes) => full(bytes) || bytes.includes(LF),
      chunk.subarray(first),
    );
    const end = line.head.indexOf(LF);
    if (end >= 0 && isUtf8(line.head.subarray(0, end)))
      return yield* mostlyUtf8(rejoin(line.head, line.rest), name, options);
    const { head, rest } = await takeHead(line.rest, full, line.head);
    const [encoding, all] = [await guess(head.subarray(0, SAMPLE_BYTES)), rejoin(head, rest)];
    if (encoding === 'utf-8') return yield* mostlyUtf8(all, name, options);
    options.onWarning?.(
      `${name} is not UTF-8, and is read as ${encoding}; --encoding names another`,
    );
    return yield* SINGLE_BYTE.test(encoding)
      ? withOtherLinesDecoded(all, () => decoderOf(encoding))
      : decoded(all, encoding);
  }
}

async function guess(sample: Buffer): Promise<string> {
  // UTF-8 with a few stray bytes is still UTF-8.
  const text = sample.toString();
  const [wide, broken] = [/[^\0-\x7f]/g, /\ufffd/g].map(
    (pattern) => text.match(pattern)?.length ?? 0,
  );
  if (wide >= 2 * broken) return 'utf-8';
  const [{ analyse }, { default: iconv }] = await Promise.all([
    import('chardet'),
    import('iconv-lite'),
  ]);
  const names = analyse(sample).map(({ name }) => name.toLowerCase());
  const best = names.find((name) => !/^(utf|ascii)/.test(name) && iconv.encodingExists(name));
  return best === undefined || best === 'iso-8859-1' ? 'windows-1252' : best;
}
