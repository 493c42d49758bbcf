// What makes gigabytes through grpc-js affordable. The figures are from profiles on Node 20.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const COLLECT_EVERY_BYTES = 8 * 2 ** 20;

let collect: ((options: { type: 'minor' }) => void) | undefined;
let bytesSinceCollection = 0;

/**
 * grpc-js leaves a dead buffer or two behind for every chunk, and V8 answers each 64 MB of those
 * with a full collection, which took half of a coordinator's time. A minor one frees them first.
 */
export function noteTraffic(bytes: number): void {
  bytesSinceCollection += bytes;
  if (bytesSinceCollection < COLLECT_EVERY_BYTES) return;
  bytesSinceCollection = 0;
  if (!collect) {
    // With the cores busy, waiting for V8's helper threads would triple each pause.
    setFlagsFromString('--expose-gc --no-parallel-scavenge --no-concurrent-array-buffer-sweeping');
    collect = runInNewContext('gc') as NonNullable<typeof collect>;
  }
  collect({ type: 'minor' });
}

/** `set` copies shared memory a byte at a time when the two are aligned differently. `fill` does not. */
export function copyBytes(source: Uint8Array, target: Uint8Array, at: number): void {
  if (source.length === 0) return;
  Buffer.from(target.buffer, target.byteOffset + at, source.length).fill(source);
}
