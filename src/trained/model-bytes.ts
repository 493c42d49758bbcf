// A model file that is in memory.

export type ModelBytes = Uint8Array | ArrayBuffer;

/** What messages call it. */
export const BYTES_NAME = 'the model';

/** Undefined for what is not bytes. `instanceof` would miss those of another frame or context. */
export function viewOfBytes(given: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(given))
    return new Uint8Array(given.buffer, given.byteOffset, given.byteLength);
  const isBuffer = Object.prototype.toString.call(given).endsWith('ArrayBuffer]');
  return isBuffer ? new Uint8Array(given as ArrayBuffer) : undefined;
}
