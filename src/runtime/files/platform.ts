// All that aligning new text asks of Node. The web build has platform.web.ts in its place.
import { constants } from 'node:buffer';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** `latin1` has a character for each byte, so any bytes pass through it unchanged. */
export type Encoding = 'utf8' | 'latin1';

export interface Hash {
  update(bytes: Uint8Array): Hash;
  digest(): Uint8Array;
}

export type Collect = (options?: { type: 'minor' }) => void;

/** For messages. */
export const RUNTIME = `Node ${process.versions.node}`;
export const LONGEST_ARRAY: number = constants.MAX_LENGTH;
export const PROCESS_ID: number = process.pid;

/** Memory that other threads see. */
export const SharedMemory: new (bytes: number) => ArrayBufferLike = SharedArrayBuffer;

/** glibc returns a freed block to the system only if it has at least this size. */
export const RETURNED_BYTES: number = 2 ** 25 + 2 ** 16;

export function encodeText(text: string, encoding?: Encoding): Uint8Array {
  return Buffer.from(text, encoding);
}

export function decodeText(
  bytes: Uint8Array,
  start = 0,
  end = bytes.length,
  encoding?: Encoding,
): string {
  return bytes instanceof Buffer
    ? bytes.toString(encoding, start, end)
    : Buffer.from(bytes.buffer, bytes.byteOffset + start, end - start).toString(encoding);
}

/** Text of the same length, in which `Intl.Segmenter` finds the boundaries that Unicode gives `text`. */
export function forSegmenter(text: string): string {
  return text;
}

/** `set` copies shared memory a word or even a byte at a time. Node's `fill` is a plain `memcpy`. */
export function copyMany(source: Uint8Array, target: Uint8Array, at: number): void {
  Buffer.from(target.buffer, target.byteOffset + at, source.length).fill(source);
}

export function sha256(): Hash {
  return createHash('sha256');
}

/** SHA-256, in hexadecimal. */
export function hashOfText(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

/** Lets signals, timers and other events through. */
export function nextTurn(): Promise<void> {
  return setImmediate();
}

export function garbageCollector(): Collect {
  setFlagsFromString('--expose-gc');
  return runInNewContext('gc') as Collect;
}

/** Empty if the file cannot be read. Most are absent, and asking is quicker than an exception. */
export function readSystemFile(path: string): string {
  try {
    return existsSync(path) ? readFileSync(path, 'utf8') : '';
  } catch {
    return '';
  }
}

export function fromBase64(text: string): Uint8Array {
  return Buffer.from(text, 'base64');
}
