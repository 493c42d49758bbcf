import { createReadStream, readFileSync, statSync } from 'node:fs';
import { fileError } from '../../errors.js';
import type { Chunks } from './chunks.js';
import { decompress } from './compression.js';
import { toUtf8 } from './encoding.js';
import { withLineFeeds } from './line-ends.js';

const CHUNK_BYTES = 2 ** 20;

export interface InputOptions {
  /** Such as `windows-1252`. The default is UTF-8, or what a byte-order mark or XML declares. */
  encoding?: string;
  onWarning?: (message: string) => void;
  /** @internal Sees the bytes as they lie. In a shard of two files, the target's are `file` 1. */
  onBytes?: (bytes: Uint8Array, file: number) => void;
}

export function displayName(path: string): string {
  return path === '-' ? 'standard input' : path;
}

/** Undefined for a pipe, and for a file whose fault the reading will name. */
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
  if (file.isFile() && file.size <= CHUNK_BYTES) yield readFileSync(path);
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
