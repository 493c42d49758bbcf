// platform.ts for one thread that has only the web's standard objects.
import { sha256 as hasher } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import type * as Platform from './platform.js';

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

export const RUNTIME: typeof Platform.RUNTIME = 'JavaScript';
export const LONGEST_ARRAY: typeof Platform.LONGEST_ARRAY = Number.MAX_SAFE_INTEGER;
export const PROCESS_ID: typeof Platform.PROCESS_ID = 0;

/** An ordinary page has no `SharedArrayBuffer`. */
export const SharedMemory: typeof Platform.SharedMemory = ArrayBuffer;

export const RETURNED_BYTES: typeof Platform.RETURNED_BYTES = 0;

export const encodeText: typeof Platform.encodeText = (text, encoding) =>
  encoding === 'latin1' ? Uint8Array.from(text, (c) => c.charCodeAt(0)) : encoder.encode(text);

export const decodeText: typeof Platform.decodeText = (bytes, start, end, encoding) => {
  const part = bytes.subarray(start, end);
  // To a `TextDecoder`, latin1 means windows-1252.
  return encoding === 'latin1'
    ? Array.from(part, (byte) => String.fromCharCode(byte)).join('')
    : decoder.decode(part);
};

/**
 * Chromium ends a word at a full stop or a colon between letters, as in "U.S." and "EU:n". It leaves
 * the other signs of their classes alone: U+2024 is MidNumLet too, and U+00B7 MidLetter (UAX #29).
 */
export const forSegmenter: typeof Platform.forSegmenter = (text) =>
  text.replace(/[.\uff0e]/g, '\u2024').replace(/[:\ufe55\uff1a]/g, '\u00b7');

export const copyMany: typeof Platform.copyMany = (source, target, at) => target.set(source, at);

/** `crypto.subtle` takes no stream, and is missing from pages that come without TLS. */
export const sha256: typeof Platform.sha256 = () => hasher.create();

export const hashOfText: typeof Platform.hashOfText = (text) =>
  bytesToHex(hasher(encodeText(text)));

/** A timer would wait 4 ms, and a second in a hidden tab. */
export const nextTurn: typeof Platform.nextTurn = () =>
  new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.addEventListener('message', () => {
      port1.close();
      resolve();
    });
    port1.start();
    port2.postMessage(null);
  });

export const garbageCollector: typeof Platform.garbageCollector = () => () => undefined;

export const readSystemFile: typeof Platform.readSystemFile = () => '';

export const fromBase64: typeof Platform.fromBase64 = (text) => encodeText(atob(text), 'latin1');
