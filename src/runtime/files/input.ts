import { isUtf8 } from 'node:buffer';
import { createReadStream, readFileSync, statSync } from 'node:fs';
import { fileError, LexalignError, mention } from '../../errors.js';
import type { Chunks } from './chunks.js';
import { decompress } from './compression.js';
import { toUtf8 } from './encoding.js';
import { withLineFeeds } from './line-ends.js';
import { namedPipes } from './standard-streams.js';

const SMALL_FILE_BYTES = 2 ** 20;
/** Larger chunks leave the allocator with more memory that it does not return. */
const CHUNK_BYTES = 2 ** 18;

export interface InputOptions {
  /** Such as `windows-1252`. The default is UTF-8, or what a byte-order mark or XML declares. */
  encoding?: string;
  onWarning?: (message: string) => void;
  /** @internal Sees the file's bytes before they are unpacked. In a shard of two files, the target's are `file` 1. */
  onBytes?: (bytes: Uint8Array, file: number) => void;
}

export function displayName(path: string): string {
  return path === '-' ? 'standard input' : path;
}

/** The size of an ordinary file. Undefined for a pipe, and for a path that cannot be read. */
export function ordinarySize(path: string): number | undefined {
  try {
    const file = path === '-' ? undefined : statSync(path);
    return file?.isFile() ? file.size : undefined;
  } catch {
    return undefined;
  }
}

/** @internal The unpacked bytes of a file, or of standard input for `-`. */
export function readBytes(path: string, options: InputOptions = {}): AsyncGenerator<Buffer, void> {
  const { onBytes } = options;
  const chunks: Chunks = path === '-' ? process.stdin : fileChunks(path);
  async function* seen(): Chunks {
    for await (const chunk of chunks) {
      onBytes?.(chunk, 0);
      yield chunk;
    }
  }
  return decompress(onBytes ? seen() : chunks);
}

/** A small file is read sooner than Node's streams are loaded. */
async function* fileChunks(path: string): Chunks {
  const file = statSync(path);
  namedPipes.areOpen ||= file.isFIFO();
  if (file.isFile() && file.size <= SMALL_FILE_BYTES) yield readFileSync(path);
  else yield* createReadStream(path, { highWaterMark: CHUNK_BYTES });
}

/** @internal Like `readBytes`, as UTF-8 whose lines end in LF or CRLF. */
export async function* readText(
  path: string,
  options: InputOptions = {},
): AsyncGenerator<Buffer, void> {
  try {
    yield* withLineFeeds(toUtf8(readBytes(path, options), options.encoding));
  } catch (error) {
    throw fileError('read', displayName(path), error);
  }
}

/** @internal A whole file as a string. `onLength` hears the bytes of each chunk, and may throw to end the reading. */
export async function readWholeText(
  path: string,
  options: InputOptions,
  onLength?: (bytes: number) => void,
): Promise<string> {
  const chunks: Buffer[] = [];
  for await (const chunk of readText(path, options)) {
    onLength?.(chunk.length);
    chunks.push(chunk);
  }
  const bytes = Buffer.concat(chunks);
  if (isUtf8(bytes)) return bytes.toString();
  const lines = bytes.toString('latin1').split('\n');
  const line = 1 + lines.findIndex((own) => !isUtf8(Buffer.from(own, 'latin1')));
  throw new LexalignError(
    `${displayName(path)}, line ${line}: not valid ${options.encoding ?? 'UTF-8'}; name the encoding, as in ${mention('encoding', 'windows-1252')}`,
  );
}
