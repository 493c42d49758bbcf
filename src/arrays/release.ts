import type { MessagePort } from 'node:worker_threads';
import { buffersOf, type Arrays } from './arrays.js';

/** Smaller buffers are left to V8, so a small run never loads the module for ports. */
const LEAST_BYTES = 2 ** 18;

let nowhere: MessagePort | undefined;

function closedPort(): MessagePort {
  const { port1 } = new MessageChannel();
  port1.close();
  return port1;
}

/**
 * Frees arrays that are no longer needed, so that the next ones reuse their pages. V8 would wait for
 * a collection, but a port that is closed drops at once what is transferred to it.
 */
export function release(arrays: Arrays): void {
  const buffers = buffersOf(arrays).filter(({ byteLength }) => byteLength >= LEAST_BYTES);
  if (buffers.length > 0) (nowhere ??= closedPort()).postMessage(null, buffers);
}
