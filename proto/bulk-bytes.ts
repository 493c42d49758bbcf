// What makes gigabytes through grpc-js affordable. The figures are from profiles on Node 20.
import { setFlagsFromString } from 'node:v8';
import { collectGarbage } from '../src/arrays/collect-garbage.js';

const COLLECT_EVERY_BYTES = 8 * 2 ** 20;

let isTuned = false;
let bytesSinceCollection = 0;

/**
 * grpc-js leaves a dead buffer or two behind for every chunk, and V8 answers each 64 MB of those
 * with a full collection, which took half of a coordinator's time. A minor one frees them first.
 */
export function noteTraffic(bytes: number): void {
  bytesSinceCollection += bytes;
  if (bytesSinceCollection < COLLECT_EVERY_BYTES) return;
  bytesSinceCollection = 0;
  // With the cores busy, waiting for V8's helper threads would triple each pause.
  if (!isTuned) setFlagsFromString('--no-parallel-scavenge --no-concurrent-array-buffer-sweeping');
  isTuned = true;
  collectGarbage('young');
}
