import { readSync, writeSync } from 'node:fs';
import { LexalignError } from '../errors.js';
import { copyBytes } from './arrays.js';

export type FilePlace = { readonly fd: number; readonly offset: number };

/** Where bytes rest: in shared memory, or in an open file. Any thread of this process can reach them. */
export type Place = Uint8Array | FilePlace;

const MAX_READ_BYTES = 2 ** 30;

export function further(place: Place, bytes: number): Place {
  if (place instanceof Uint8Array) return place.subarray(bytes);
  return { fd: place.fd, offset: place.offset + bytes };
}

/** Fills `bytes`, and returns them. */
export function readFrom(place: Place, bytes: Uint8Array): Uint8Array {
  if (place instanceof Uint8Array) {
    copyBytes(place.subarray(0, bytes.length), bytes);
    return bytes;
  }
  for (let done = 0; done < bytes.length;) {
    const wanted = Math.min(bytes.length - done, MAX_READ_BYTES);
    const count = readSync(place.fd, bytes, done, wanted, place.offset + done);
    if (count === 0) throw new LexalignError('a file of partitions is cut short');
    done += count;
  }
  return bytes;
}

export function writeTo(place: Place, pieces: Uint8Array[]): void {
  let at = 0;
  for (const piece of pieces) {
    if (place instanceof Uint8Array) copyBytes(piece, place, at);
    else writeToFile(place.fd, place.offset + at, piece);
    at += piece.length;
  }
}

function writeToFile(fd: number, offset: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) {
    done += writeSync(fd, bytes, done, bytes.length - done, offset + done);
  }
}
